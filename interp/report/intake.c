/* Sorts the workers' frames into sections. */
#include "archiver.h"
#include "brspec/text.h"
#include "brspec/units.h"

/* Notes wait, in case they are a section's last lines, which stand outside its body. */
#define MOST_WAITING_NOTES (2 * KIB)

char *archive_line(const struct archive *archive, const char *text, uint64_t *redactions)
{
    struct span shown = {text, strlen(text)};
    struct buf line = {0};
    uint64_t uncounted = 0;

    if (archive->redactor)
        shown = redact_lines(archive->redactor, shown, redactions ? redactions : &uncounted);
    buf_add_one_line(&line, shown.data, shown.len);
    return buf_take(&line);
}

/* A title or a command, from `start` to `end`, is redacted on its own: a rule such as \S+ must not
 * take what we put after it, and one with ^ or $ must know where it starts and ends. */
static char *line_around(const struct archive *archive, const char *text, size_t start, size_t end,
                         uint64_t *redactions)
{
    size_t len = strlen(text), cuts[] = {0, MIN(start, MIN(end, len)), MIN(end, len), len};
    struct buf line = {0};

    for (size_t i = 0; i + 1 < ARRAY_LEN(cuts); i++) {
        if (cuts[i] == cuts[i + 1])
            continue;

        AUTO_FREE char *part = xstrndup(text + cuts[i], cuts[i + 1] - cuts[i]);
        AUTO_FREE char *shown = archive_line(archive, part, redactions);
        buf_add_text(&line, shown);
    }
    return buf_take(&line);
}

static char *lone_title_line(const struct archive *archive, const char *title, uint64_t *redactions)
{
    AUTO_FREE char *line = archive_line(archive, title, redactions);
    bool looks_like_footer = ends_with(line, "'") && strstr(line, "s was the duration of '");

    return xasprintf("%s%s", line, looks_like_footer ? " (heading)" : "");
}

static char *heading_line(const struct archive *archive, const char *text, size_t title_len,
                          uint64_t *redactions)
{
    size_t len = strlen(text);

    if (title_len >= len || !starts_with(text + title_len, " ("))
        return lone_title_line(archive, text, redactions);

    AUTO_FREE char *title = xstrndup(text, title_len);
    AUTO_FREE char *shown_title = archive_line(archive, title, redactions);
    AUTO_FREE char *shown_detail =
        line_around(archive, text + title_len, strlen(" ("), len - title_len - 1, redactions);
    return xasprintf("%s%s", shown_title, shown_detail);
}

static const struct task *task_of(const struct archive *archive, const struct section *section)
{
    return &archive->plan->sections.items[section - archive->sections];
}

static void set_heading(struct archive *archive, struct section *section, const char *text,
                        size_t title_len)
{
    AUTO_FREE char *line = heading_line(archive, text, title_len, &section->redactions);
    AUTO_FREE char *heading = heading_text(line, NULL);

    section->heading = arena_strdup(&archive->arena, heading);
}

static void ensure_heading(struct archive *archive, struct section *section)
{
    const struct task *task = task_of(archive, section);

    if (section->heading)
        return;

    AUTO_FREE char *detail = task_detail(task, &archive->plan->scope);
    AUTO_FREE char *text = heading_text(task->title, detail);
    AUTO_FREE char *bare = heading_text(task->title, NULL);
    set_heading(archive, section, text, strlen(bare));
}

static void write_body(struct archive *archive, struct section *section, struct span data)
{
    if (section->body.state == STREAM_UNDECIDED)
        stream_open(archive, &section->body, SPOOL_MAIN, task_of(archive, section)->step->redact);
    stream_write(archive, &section->body, data);
}

static void write_own_lines(struct archive *archive, struct section *section, const char *lines)
{
    uint64_t skip = section->body.skip;

    section->body.skip = 0;
    if (section->body.mid_line)
        write_body(archive, section, (struct span){"\n", 1});
    write_body(archive, section, (struct span){lines, strlen(lines)});
    section->body.skip = skip;
}

static void flush_notes(struct archive *archive, struct section *section)
{
    ensure_heading(archive, section);
    if (section->notes.len > 0)
        write_own_lines(archive, section, section->notes.data);
    buf_set_len(&section->notes, 0);
}

static void take_heading(struct archive *archive, struct section *section, const char *text,
                         const struct frame *frame)
{
    bool is_first = !section->heading;

    section->body.newest_last = is_first && (frame->flags & FRAME_NEWEST_LAST);
    section->body.skip = 0;
    if (is_first) {
        set_heading(archive, section, text, (size_t)frame->number);
        return;
    }

    AUTO_FREE char *heading =
        heading_line(archive, text, (size_t)frame->number, &section->redactions);
    AUTO_BUF struct buf line = {0};
    buf_add_text(&line, "------ ");
    buf_add_text(&line, heading);
    buf_add_text(&line, " ------\n");
    flush_notes(archive, section);
    write_own_lines(archive, section, line.data);
}

static void queue_note(struct archive *archive, struct section *section, const char *text,
                       size_t ending_at)
{
    AUTO_FREE char *line =
        line_around(archive, text, strlen("command '"), ending_at, &section->redactions);

    if (section->notes.len > MOST_WAITING_NOTES)
        flush_notes(archive, section);
    buf_printf(&section->notes, "*** %s\n", line);
}

PRINTF_LIKE(3, 4)
static void add_note(struct archive *archive, struct section *section, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    AUTO_FREE char *text = xvasprintf(format, args);
    va_end(args);
    queue_note(archive, section, text, 0);
}

static void note_loss(struct archive *archive, struct section *section, const char *what,
                      const char *problem)
{
    const char *remark = arena_printf(&archive->arena, "%s: %s", what, problem);

    add_note(archive, section, "%s", remark);
    section->truncated = true;
    if (!section->remark)
        section->remark = remark;
}

static void note_skipped(struct archive *archive, struct section *section, struct stream *stream)
{
    if (stream->skipped == 0)
        return;

    AUTO_FREE char *problem =
        xasprintf("the first %s of that are dropped too, as redaction needs the start of a line",
                  format_size(stream->skipped).text);
    stream->skipped = 0;
    note_loss(archive, section, "truncated at max_bytes", problem);
}

static void close_entry(struct archive *archive, struct section *section, bool drop_if_empty)
{
    struct entry *entry = section->open_entry;

    if (!entry)
        return;
    section->open_entry = NULL;

    const char *problem = entry_close(archive, entry, task_of(archive, section)->step);
    note_skipped(archive, section, &entry->stream);
    if (!problem && entry->stream.lost_text)
        problem = "a line is dropped, as a redaction rule could not finish matching it";
    if (problem)
        note_loss(archive, section, entry_label(entry), problem);
    if (!entry->left_out && !(drop_if_empty && entry->stream.chunks.count == 0))
        ARENA_PUSH(&archive->arena, section->entries, section->entry_count, entry);
}

static void cut_output(struct archive *archive, struct section *section)
{
    if (section->open_entry)
        entry_cut(archive, section->open_entry, task_of(archive, section)->step);
    else
        stream_cut(archive, &section->body);
}

static void take_text_frame(struct archive *archive, struct section *section,
                            const struct frame *frame, const char *data)
{
    AUTO_FREE char *text = xstrndup(data, frame->len);

    if (frame->type == FRAME_HEADING) {
        take_heading(archive, section, text, frame);
    } else if (frame->type == FRAME_NOTE) {
        queue_note(archive, section, text, (size_t)frame->number);
        note_skipped(archive, section, &section->body);
    } else if (frame->type == FRAME_ENTRY_BEGIN) {
        close_entry(archive, section, false);
        section->open_entry =
            entry_new(archive, task_of(archive, section)->step, frame, text, &section->redactions);
    }
}

void intake_frame(void *context, const struct frame *frame, const char *data)
{
    struct archive *archive = context;

    if (frame->row >= archive->plan->sections.count || archive->sections[frame->row].ended)
        return;

    struct section *section = &archive->sections[frame->row];
    const struct step *step = task_of(archive, section)->step;
    struct span span = {data, frame->len};
    switch (frame->type) {
    case FRAME_BODY:
        flush_notes(archive, section);
        write_body(archive, section, span);
        section->bytes += span.len;
        break;
    case FRAME_ENTRY_DATA:
        if (section->open_entry)
            entry_write(archive, section->open_entry, step, span);
        section->bytes += span.len;
        break;
    case FRAME_ENTRY_END:
        close_entry(archive, section, frame->flags & FRAME_DROP_IF_EMPTY);
        break;
    case FRAME_ACTIVITY:
        buf_set_len(&section->activity, 0);
        buf_add(&section->activity, data, frame->len);
        section->activity_pid = (pid_t)frame->number;
        break;
    case FRAME_CUT_BEFORE: {
        struct stream *stream = section->open_entry ? &section->open_entry->stream : &section->body;

        /* A rule may need the start of the line to know a secret. */
        stream->skip = step->redact && archive->redactor ? LONGEST_CUT_SECRET : 0;
        stream->truncated = true;
        buf_free(&stream->lead);
        break;
    }
    case FRAME_CUT_AFTER:
        cut_output(archive, section);
        break;
    case FRAME_CUT_BODY:
        stream_cut(archive, &section->body);
        break;
    case FRAME_NEXT_ITEM:
        if (section->open_entry)
            entry_part(archive, section->open_entry, step);
        else
            write_own_lines(archive, section, "");
        break;
    default:
        take_text_frame(archive, section, frame, data);
    }
}

/* Only we know what a worker was doing when it was stopped. */
static void explain_interruption(struct archive *archive, struct section *section,
                                 struct outcome *outcome)
{
    const struct task *task = task_of(archive, section);
    const char *activity = buf_text(&section->activity);
    double timeout = seconds_of(task->step->timeout);

    if (outcome->status != STATUS_TIMEOUT) {
        AUTO_FREE char *shown = redact_text(archive->redactor, activity);

        add_note(archive, section, "%s%s%s: %s", shown, *shown ? ": " : "",
                 status_name(outcome->status), outcome->reason);
    } else if (section->activity_pid != 0) {
        AUTO_FREE char *note = xasprintf("command '%s' timed out after %.3fs (killing pid %d)",
                                         activity, timeout, section->activity_pid);

        queue_note(archive, section, note, strlen("command '") + strlen(activity));
    } else {
        AUTO_FREE char *title = redact_text(archive->redactor, task->title);

        add_note(archive, section, "%s: Timed out after %.1fs", *activity ? activity : title,
                 timeout);
    }

    size_t len = strlen(outcome->reason);
    if (*activity && section->activity_pid == 0 &&
        len + strlen(activity) + 8 < sizeof outcome->reason)
        snprintf(outcome->reason + len, sizeof outcome->reason - len, ", at %s", activity);
}

void intake_end(struct archive *archive, size_t row)
{
    struct section *section = &archive->sections[row];
    struct outcome *outcome = &archive->request->ledger->rows[row];

    if (outcome->interrupted && section->open_entry)
        cut_output(archive, section);
    if (outcome->interrupted)
        stream_cut(archive, &section->body);
    close_entry(archive, section, outcome->interrupted);
    if (section->body.lost_text)
        note_loss(archive, section, "a line is dropped",
                  "a redaction rule could not finish matching it");

    section->in_main_entry =
        step_kind_collects(task_of(archive, section)->step->kind) && !outcome->unwanted;
    if (section->in_main_entry)
        ensure_heading(archive, section);
    if (outcome->interrupted)
        explain_interruption(archive, section, outcome);
    else if (section->in_main_entry && !outcome->ran)
        add_note(archive, section, "%s: %s", status_name(outcome->status), outcome->reason);

    stream_close(archive, &section->body, false);
    buf_free(&section->activity);
    section->ended = true;
}
