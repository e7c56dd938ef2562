#include "manifest.h"

#include "brspec/text.h"
#include "entries.h"
#include "input.h"

#define LARGEST_MANIFEST (64 * MIB)
#define KNOWN_MANIFEST 1

static const char *text_of(const json_t *row, const char *key)
{
    return json_string_value(json_object_get(row, key));
}

static double seconds_in(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    double seconds = json_number_value(value);

    return json_is_number(value) && seconds >= 0 && seconds < 1e9 ? seconds : UNKNOWN_TIME;
}

static bool read_count(const json_t *row, const char *key, uint64_t *count)
{
    const json_t *value = json_object_get(row, key);

    *count = (uint64_t)json_integer_value(value);
    return !value || json_is_null(value) ||
           (json_is_integer(value) && json_integer_value(value) >= 0);
}

static bool read_status(const json_t *row, enum status *status)
{
    const char *name = text_of(row, "status");

    for (*status = 0; name && *status < STATUSES; (*status)++)
        if (text_equal(name, status_name(*status)))
            return true;
    return false;
}

static bool lists_only_text(const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!json_is_string(json_array_get(list, i)))
            return false;
    return !list || json_is_array(list);
}

/* Returns the key that is wrong, if any. */
static const char *read_row(json_t *row, struct section *section)
{
    const char *kind = text_of(row, "kind");

    *section = (struct section){
        .id = text_of(row, "id"),
        .title = text_of(row, "title") ?: text_of(row, "id"),
        .reason = text_of(row, "reason"),
        .row = row,
        .is_banner = kind && text_equal(kind, "banner"),
        .in_main_entry = json_is_integer(json_object_get(row, "offset")),
        .truncated = json_is_true(json_object_get(row, "truncated")),
        .start = seconds_in(row, "start"),
        .duration = seconds_in(row, "duration"),
    };
    if (!section->id)
        return "id";
    if (!read_status(row, &section->status))
        return "status";
    if (!read_count(row, "offset", &section->offset))
        return "offset";
    if (!read_count(row, "length", &section->length))
        return "length";
    if (!read_count(row, "bytes", &section->bytes))
        return "bytes";
    return lists_only_text(json_object_get(row, "entries")) ? NULL : "entries";
}

static int read_rows(struct reader *reader, const json_t *rows, struct error *error)
{
    uint64_t used = 0;

    for (size_t i = 0; i < json_array_size(rows); i++) {
        struct section *section = arena_alloc(&reader->arena, 1, sizeof *section);
        const char *wrong = read_row(json_array_get(rows, i), section);

        if (wrong)
            return error_set(error, -EBADMSG, "the manifest's section %zu has no valid '%s'", i + 1,
                             wrong);
        ARRAY_PUSH(reader->sections, reader->section_count, section);
        if (!section->in_main_entry)
            continue;
        if (section->offset < used || section->offset + section->length > reader->main_size)
            return error_set(error, -EBADMSG, "the manifest puts section '%s' %s", section->id,
                             section->offset < used ? "before the end of the one above it"
                                                    : "past the end of the main entry");
        used = section->offset + section->length;
    }
    return 0;
}

static int read_manifest(struct reader *reader, struct error *error)
{
    AUTO_BUF struct buf text = {0};
    json_error_t syntax;
    int64_t index = zip_name_locate(reader->zip, MANIFEST_ENTRY, 0);

    if (index < 0)
        return 0;
    int result = input_read_entry(reader, (uint64_t)index, LARGEST_MANIFEST, &text, error);
    if (result < 0)
        return result;
    reader->manifest = json_loadb(buf_text(&text), text.len, JSON_ALLOW_NUL, &syntax);
    if (!reader->manifest)
        return error_set(error, -EBADMSG, "the manifest is not JSON: line %d: %s", syntax.line,
                         syntax.text);

    json_int_t version = json_integer_value(json_object_get(reader->manifest, "manifest"));
    const json_t *rows = json_object_get(reader->manifest, "sections");
    if (version > KNOWN_MANIFEST)
        return error_set(error, -EBADMSG,
                         "the manifest is of version %lld, and needs a newer brspec", version);
    if (version != KNOWN_MANIFEST || !json_is_array(rows))
        return error_set(error, -EBADMSG, "the manifest has no valid '%s'",
                         version != KNOWN_MANIFEST ? "manifest" : "sections");
    reader->duration = seconds_in(reader->manifest, "duration");
    return read_rows(reader, rows, error);
}

void manifest_forget(struct reader *reader)
{
    json_decref(reader->manifest);
    reader->manifest = NULL;
    free(reader->sections);
    reader->sections = NULL;
    reader->section_count = 0;
}

void manifest_load(struct reader *reader)
{
    struct error error;

    if (read_manifest(reader, &error) == 0)
        return;
    strv_add(&reader->mismatches, error.message);
    manifest_forget(reader);
}
