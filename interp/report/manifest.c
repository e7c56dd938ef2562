/* brspec's account of the run: the manifest for programs, and the log for people. */
#include "archiver.h"
#include "brspec/json.h"
#include "brspec/text.h"
#include "brspec/units.h"

#define MANIFEST_VERSION 1

static json_t *redacted_json(const struct archive *archive, const char *text)
{
    AUTO_FREE char *shown = text ? redact_text(archive->redactor, text) : NULL;

    return json_text(shown);
}

static json_t *json_seconds(nsec_t duration)
{
    nsec_t microseconds = duration / 1000;

    return json_real((double)microseconds / 1e6);
}

static json_t *integer_if(bool known, uint64_t value)
{
    return known ? json_integer((json_int_t)value) : json_null();
}

/* Redacted; NULL if there is none. */
static char *reason_of(const struct archive *archive, size_t row)
{
    const struct outcome *outcome = &archive->request->ledger->rows[row];
    const struct section *section = &archive->sections[row];
    AUTO_BUF struct buf reason = {0};

    buf_add_text(&reason, outcome->reason);
    if (archive->redactor && reason.len == sizeof outcome->reason - 1)
        buf_set_len(&reason,
                    redact_finished_len(archive->redactor, (struct span){reason.data, reason.len}));
    if (section->remark)
        buf_printf(&reason, "%s%s", reason.len > 0 ? "; " : "", section->remark);
    if (section->cut_bytes > 0)
        buf_printf(&reason, "%scut by --max-size: %s left out", reason.len > 0 ? "; " : "",
                   format_size(section->cut_bytes).text);
    return reason.len > 0 ? redact_text(archive->redactor, reason.data) : NULL;
}

static uint64_t count_redactions(const struct stream *stream)
{
    uint64_t count = 0;

    for (size_t i = 0; i < stream->chunks.count; i++)
        count += stream->chunks.items[i]->redactions;
    return count;
}

static void note_entry(json_t *notes, const struct entry *entry)
{
    bool renamed = !text_equal(entry->name, entry->original);
    bool truncated =
        entry->stream.truncated || entry->stream.kept.items != entry->stream.chunks.items;

    if (!renamed && !truncated && !entry->unredacted)
        return;

    json_t *note = must_exist(json_object());
    json_put(note, "name", json_text(entry->name));
    if (renamed)
        json_put(note, "original", json_text(entry->original));
    if (truncated)
        json_put(note, "truncated", json_true());
    if (entry->unredacted)
        json_put(note, "unredacted", json_true());
    json_push(notes, note);
}

static void put_entries(json_t *row, const struct section *section)
{
    json_t *names = must_exist(json_array());
    AUTO_JSON json_t *notes = must_exist(json_array());
    AUTO_MAP struct map listed = {0};

    for (size_t i = 0; i < section->entry_count; i++) {
        const struct entry *entry = entry_in_zip(section->entries[i]);

        if (!entry || map_get(&listed, entry->name))
            continue;
        map_put(&listed, entry->name, entry);
        json_push(names, json_text(entry->name));
        note_entry(notes, entry);
    }
    json_put(row, "entries", names);
    if (json_array_size(notes) > 0)
        json_put(row, "entry_notes", json_incref(notes));
}

static json_t *manifest_row(const struct archive *archive, size_t index)
{
    const struct task *task = &archive->plan->sections.items[index];
    const struct outcome *outcome = &archive->request->ledger->rows[index];
    const struct section *section = &archive->sections[index];
    AUTO_FREE char *origin = step_origin(task->step);
    AUTO_FREE char *reason = reason_of(archive, index);
    uint64_t redactions = section->redactions + count_redactions(&section->body);
    json_t *row = must_exist(json_object());

    for (size_t i = 0; i < section->entry_count; i++)
        redactions += count_redactions(&section->entries[i]->stream);
    json_put(row, "id", redacted_json(archive, task->step->id));
    json_put(row, "title", redacted_json(archive, task->title));
    json_put(row, "kind", json_text(step_kind_name(task->step->kind)));
    json_put(row, "origin", redacted_json(archive, origin));
    json_put(row, "status", json_text(status_name(outcome->status)));
    json_put(row, "reason", json_text(reason));
    json_put(row, "exit_code", integer_if(outcome->exited, (uint64_t)outcome->exit_code));
    json_put(row, "signal", integer_if(outcome->signal != 0, (uint64_t)outcome->signal));
    json_put(row, "uid", integer_if(outcome->ran, outcome->uid));
    json_put(row, "start", json_seconds(outcome->start));
    json_put(row, "duration", json_seconds(outcome->duration));
    json_put(row, "bytes", integer_if(true, section->bytes));
    json_put(row, "truncated",
             json_boolean(outcome->truncated || section->truncated || section->cut_bytes > 0));
    if (section->cut_bytes > 0)
        json_put(row, "cut_bytes", integer_if(true, section->cut_bytes));
    json_put(row, "redactions", integer_if(true, redactions));
    if (archive->redactor && !task->step->redact)
        json_put(row, "unredacted", json_true());
    json_put(row, "offset", integer_if(section->in_main_entry, section->offset));
    json_put(row, "length", integer_if(true, section->length));
    put_entries(row, section);
    return row;
}

static void add_redacted(const struct archive *archive, const struct texts *texts,
                         struct strv *list)
{
    for (size_t i = 0; i < texts->count; i++)
        strv_take(list, redact_text(archive->redactor, texts->items[i]));
}

void list_warnings(const struct archive *archive, struct strv *warnings)
{
    const struct ledger *ledger = archive->request->ledger;

    add_redacted(archive, &archive->plan->spec->warnings, warnings);
    add_redacted(archive, &archive->plan->warnings, warnings);
    for (size_t at = 0; at < ledger->warnings_len; at += strlen(ledger->warnings + at) + 1)
        strv_take(warnings, redact_text(archive->redactor, ledger->warnings + at));
}

static json_t *json_date(time_t when)
{
    struct tm local;
    char date[48];

    if (!localtime_r(&when, &local) || !strftime(date, sizeof date, "%FT%T", &local))
        return json_null();

    long minutes = labs(local.tm_gmtoff) / 60;
    return json_sprintf("%s%c%02ld:%02ld", date, local.tm_gmtoff < 0 ? '-' : '+', minutes / 60,
                        minutes % 60);
}

static void add_json(struct buf *text, const json_t *value)
{
    AUTO_FREE char *dumped = must_exist(json_dumps(value, JSON_REAL_PRECISION(12)));

    buf_add_text(text, dumped);
}

char *manifest_text(const struct archive *archive)
{
    const struct ledger *ledger = archive->request->ledger;
    AUTO_JSON json_t *manifest = must_exist(json_object());
    AUTO_STRV struct strv specs = {0}, warnings = {0};
    struct buf text = {0};

    add_redacted(archive, &archive->plan->spec->files, &specs);
    list_warnings(archive, &warnings);
    json_put(manifest, "manifest", json_integer(MANIFEST_VERSION));
    json_put(manifest, "brspec", json_text(BRSPEC_VERSION));
    json_put(manifest, "started", json_date(archive->request->started));
    json_put(manifest, "duration", json_seconds(ledger->duration));
    json_put(manifest, "complete", json_boolean(!ledger->incomplete[0]));
    json_put(manifest, "specs", json_texts((const char *const *)specs.items, specs.count));
    json_put(manifest, "warnings", json_texts((const char *const *)warnings.items, warnings.count));
    json_put(manifest, "sections", json_array());
    add_json(&text, manifest);

    /* The rows go inside the closing "]}", one to a line: for grep, and so as not to hold them all.
     */
    buf_set_len(&text, text.len - strlen("]}"));
    for (size_t i = 0; i < archive->plan->sections.count; i++) {
        AUTO_JSON json_t *row = manifest_row(archive, i);

        buf_add_text(&text, i > 0 ? ",\n" : "\n");
        add_json(&text, row);
    }
    buf_add_text(&text, "\n]}\n");
    return buf_take(&text);
}

static void add_log_line(struct buf *log, const char *prefix, const char *text)
{
    buf_add_one_line(log, prefix, strlen(prefix));
    buf_add_text(log, ": ");
    buf_add_one_line(log, text, strlen(text));
    buf_add_char(log, '\n');
}

char *log_text(const struct archive *archive)
{
    const struct ledger *ledger = archive->request->ledger;
    AUTO_STRV struct strv warnings = {0};
    struct buf log = {0};

    list_warnings(archive, &warnings);
    for (size_t i = 0; i < warnings.count; i++)
        add_log_line(&log, "warning", warnings.items[i]);
    for (size_t i = 0; i < archive->plan->sections.count; i++) {
        enum status status = ledger->rows[i].status;

        if (status != STATUS_FAILED && status != STATUS_TIMEOUT)
            continue;

        AUTO_FREE char *id =
            redact_text(archive->redactor, archive->plan->sections.items[i].step->id);
        AUTO_FREE char *reason = reason_of(archive, i);
        add_log_line(&log, id, reason ? reason : status_name(status));
    }
    return buf_take(&log);
}
