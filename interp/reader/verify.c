/* Errors are what would lose data or stop a reader. What other tools get away with is only a
 * warning in their reports, but an error in brspec's own, which have a manifest. */
#include "brspec/map.h"
#include "brspec/text.h"
#include "entries.h"
#include "markers.h"

PRINTF_LIKE(2, 3) static void add(struct strv *list, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    strv_take(list, xvasprintf(format, args));
    va_end(args);
}

static struct strv *untidy(const struct reader *reader, struct findings *findings)
{
    return reader->manifest ? &findings->errors : &findings->warnings;
}

static bool leaves_folder(const char *name)
{
    if (name[0] == '/' || name[0] == '\\')
        return true;
    for (size_t len; *name; name += len + (name[len] != '\0')) {
        len = strcspn(name, "/\\");
        if (len == 2 && starts_with(name, ".."))
            return true;
    }
    return false;
}

static bool is_utf8(const char *text)
{
    for (size_t left = strlen(text), used; left > 0; text += used, left -= used) {
        used = utf8_sequence_len(text, left);
        if (used == 0)
            return false;
    }
    return true;
}

static void check_name(const struct reader *reader, const zip_stat_t *entry, struct map *seen,
                       struct findings *findings)
{
    const char *name = entry->name;

    if (map_get(seen, name))
        add(&findings->errors, "entry '%s' is in the zip twice", name);
    map_put(seen, name, name);
    if (leaves_folder(name))
        add(&findings->errors, "entry '%s' would unpack outside its folder", name);
    if (!is_utf8(name))
        add(untidy(reader, findings), "the name of entry '%s' is not UTF-8", name);
    if (entry->index != reader->main_index && starts_with(name, "bugreport") && !strchr(name, '/'))
        add(untidy(reader, findings), "entry '%s' can be mistaken for the main entry", name);
}

static void check_entries(const struct reader *reader, struct findings *findings)
{
    AUTO_MAP struct map seen = {0};
    zip_stat_t entry;

    for (uint64_t i = 0; zip_stat_index(reader->zip, i, ZIP_FL_ENC_RAW, &entry) == 0; i++) {
        AUTO_INPUT struct input input = {0};
        struct error error;

        findings->unpacked += entry.size;
        check_name(reader, &entry, &seen, findings);
        if (entry.comp_method != ZIP_CM_STORE && entry.comp_method != ZIP_CM_DEFLATE)
            add(&findings->errors, "entry '%s' is neither deflated nor stored", entry.name);
        if (i == reader->main_index)
            continue;
        input_open_entry(&input, reader, i, &error);
        if (input_finish(&input) < 0)
            strv_add(&findings->errors, error.message);
    }
}

static void check_no_newline(const struct reader *reader, const char *name, const char *value,
                             struct findings *findings)
{
    zip_stat_t entry;

    if (zip_stat(reader->zip, name, 0, &entry) == 0 && entry.size != strlen(value))
        add(untidy(reader, findings), "%s has white space after '%s'", name, value);
}

static void check_version(const struct reader *reader, struct findings *findings)
{
    const char *version = reader->version, *stated = reader_field(reader, VERSION_FIELD);
    int64_t index = zip_name_locate(reader->zip, VERSION_ENTRY, 0);

    if (index < 0)
        return;
    if (index > 0)
        add(untidy(reader, findings), VERSION_ENTRY " is not the first entry");
    if (!(starts_with(version, "1.0") || starts_with(version, "2.0")) ||
        (version[3] && version[3] != '-'))
        add(untidy(reader, findings), "version '%s' is neither 1.0 nor 2.0", version);
    if (stated && !text_equal(stated, version))
        add(untidy(reader, findings), VERSION_ENTRY " says '%s', but the header says '%s'", version,
            stated);
    check_no_newline(reader, VERSION_ENTRY, version, findings);
    check_no_newline(reader, POINTER_ENTRY, reader->main_entry, findings);
}

static void check_main_entry(const struct reader *reader, struct findings *findings)
{
    const char *shortfall = reader_shortfall(reader);
    bool cut = reader->manifest ? reader->ending != ENDS_DONE : reader->ending == ENDS_IN_SECTION;

    if (!reader->date)
        add(&findings->errors, "the main entry has no '== dumpstate:' header");
    else if (reader->header_offset > 0)
        add(untidy(reader, findings), "there is text before the header");
    if (shortfall)
        strv_add(cut ? &findings->errors : &findings->warnings, shortfall);
    for (size_t i = 0; i < reader->mismatches.count; i++)
        strv_add(&findings->errors, reader->mismatches.items[i]);
}

static void check_rows(const struct reader *reader, struct findings *findings)
{
    AUTO_MAP struct map seen = {0};

    for (size_t i = 0; i < reader->section_count; i++) {
        const struct section *section = reader->sections[i];
        const json_t *entries = json_object_get(section->row, "entries");

        if (map_get(&seen, section->id))
            add(&findings->errors, "section '%s' is in the manifest twice", section->id);
        map_put(&seen, section->id, section);
        for (size_t j = 0; j < json_array_size(entries); j++) {
            const char *name = json_string_value(json_array_get(entries, j));

            if (zip_name_locate(reader->zip, name, 0) < 0)
                add(&findings->errors, "section '%s' lists entry '%s', which is not in the zip",
                    section->id, name);
        }
    }
}

void reader_verify(struct reader *reader, struct findings *findings)
{
    struct error error;

    if (reader_outline(reader, &error) < 0)
        strv_add(&findings->errors, error.message);
    else
        check_main_entry(reader, findings);
    if (!reader->zip) {
        findings->unpacked = reader->main_size;
        return;
    }
    if (reader->headers_disagree)
        add(untidy(reader, findings), "an entry's own header disagrees with the zip's directory");
    check_version(reader, findings);
    check_entries(reader, findings);
    if (reader->manifest)
        check_rows(reader, findings);
}

void findings_free(struct findings *findings)
{
    strv_free(&findings->errors);
    strv_free(&findings->warnings);
}
