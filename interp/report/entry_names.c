/* Names that are unique, and that unpack on Linux and on Windows. */
#include <ctype.h>

#include "archiver.h"
#include "brspec/text.h"

#define LONGEST_PART 200
#define LONGEST_NAME 3000

const char *const report_format_names[] = {"2.0", "1.0", "0", "text", NULL};

static bool is_listed(const char *words, const char *word, size_t len)
{
    for (; *words; words += strcspn(words, " "), words += *words == ' ')
        if (strcspn(words, " ") == len && strncasecmp(words, word, len) == 0)
            return true;
    return false;
}

static bool is_windows_device(const char *part, size_t len)
{
    size_t stem = MIN(strcspn(part, "."), len);

    return is_listed("con prn aux nul", part, stem) ||
           (stem == 4 && is_listed("com lpt", part, 3) && isdigit((unsigned char)part[3]));
}

/* Mail gateways refuse a zip that holds one of these. */
static bool has_blocked_extension(const char *name)
{
    const char *dot = strrchr(base_name(name), '.');

    return dot &&
           is_listed("ade adp bat chm cmd com cpl exe hta ins isp jar jse lib lnk mde msc msp "
                     "mst pif scr sct shb sys vb vbe vbs vxd wsc wsf wsh",
                     dot + 1, strlen(dot + 1));
}

static void add_safe_part(struct buf *name, const char *part, size_t len)
{
    size_t start = name->len;

    if (is_windows_device(part, len))
        buf_add_char(name, '_');
    for (size_t at = 0, used; at < len && name->len - start < LONGEST_PART; at += used) {
        used = printable_sequence_len(part + at, len - at);

        bool second_dot = part[at] == '.' && name->len > start && name->data[name->len - 1] == '.';
        if (used == 0 || second_dot || strchr("<>:\"\\|?*", part[at]))
            buf_add_char(name, '_');
        else
            buf_add(name, part + at, used);
        used = MAX(used, 1);
    }
    if (name->len > start && strchr(". ", name->data[name->len - 1]))
        name->data[name->len - 1] = '_';
}

static char *safe_name(const char *original)
{
    struct buf name = {0};

    for (const char *part = original; *(part += strspn(part, "/")) && name.len < LONGEST_NAME;) {
        size_t len = strcspn(part, "/");

        if (name.len > 0)
            buf_add_char(&name, '/');
        else if (strncasecmp(part, "bugreport", strlen("bugreport")) == 0)
            buf_add_char(&name, '_');
        add_safe_part(&name, part, len);
        part += len;
    }
    if (name.len == 0)
        buf_add_text(&name, "unnamed");
    if (has_blocked_extension(name.data))
        buf_add_text(&name, ".renamed");
    return buf_take(&name);
}

/* By name in lower case, since some file systems see no difference. */
struct names {
    struct map files, folders, repeats;
    struct arena *arena;
};

static char *folded(const char *name, size_t len)
{
    char *key = xstrndup(name, len);

    for (char *letter = key; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    return key;
}

/* The length of the first part of `name` that is taken, or 0 if it is free. */
static size_t conflict_in(const struct names *names, const char *name)
{
    AUTO_FREE char *key = folded(name, strlen(name));

    for (char *slash = key; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        if (map_get(&names->files, key))
            return (size_t)(slash - key);
    }
    return map_get(&names->files, key) || map_get(&names->folders, key) ? strlen(key) : 0;
}

static const char *claim(struct names *names, const char *name)
{
    AUTO_FREE char *key = folded(name, strlen(name));

    map_put(&names->files, key, names);
    for (char *slash; (slash = strrchr(key, '/'));) {
        *slash = '\0';
        if (map_get(&names->folders, key))
            break;
        map_put(&names->folders, key, names);
    }
    return arena_strdup(names->arena, name);
}

static const char *claim_variant(struct names *names, const char *wanted)
{
    AUTO_FREE char *name = xstrdup(wanted);
    size_t *repeats = map_get(&names->repeats, wanted);

    if (!repeats) {
        repeats = arena_alloc(names->arena, 1, sizeof *repeats);
        map_put(&names->repeats, wanted, repeats);
    }
    for (size_t taken; (taken = conflict_in(names, name)) > 0;) {
        bool is_folder = name[taken] == '/';
        const char *base = is_folder ? name : wanted, *dot = strchr(base_name(base) + 1, '.');
        int keep = (int)(is_folder ? taken : dot ? (size_t)(dot - base) : strlen(base));
        char *next = is_folder ? xasprintf("%.*s_%s", keep, base, base + keep)
                               : xasprintf("%.*s-%zu%s", keep, base, ++*repeats + 1, base + keep);

        free(name);
        name = next;
    }
    return claim(names, name);
}

/* Of two copies of a file, the zip gets the redacted one, or else the longer. */
static bool is_better_copy(const struct entry *entry, const struct entry *other)
{
    if (entry->unredacted != other->unredacted)
        return other->unredacted;
    return chunks_text_len(&entry->stream.chunks) > chunks_text_len(&other->stream.chunks);
}

static void merge_copies(struct entry **entries, size_t count)
{
    AUTO_MAP struct map best = {0};

    for (size_t i = 0; i < count; i++) {
        const struct entry *other =
            entries[i]->copy_of ? map_get(&best, entries[i]->copy_of) : NULL;

        if (entries[i]->copy_of && (!other || is_better_copy(entries[i], other)))
            map_put(&best, entries[i]->copy_of, entries[i]);
    }
    for (size_t i = 0; i < count; i++)
        if (entries[i]->copy_of && map_get(&best, entries[i]->copy_of) != entries[i])
            entries[i]->same_as = map_get(&best, entries[i]->copy_of);
}

static void note_differing_copies(struct archive *archive, struct section *section)
{
    for (size_t i = 0; i < section->entry_count && !section->remark; i++) {
        const struct entry *entry = section->entries[i];

        if (!entry->same_as ||
            chunks_crc(&entry->stream.chunks) == chunks_crc(&entry->same_as->stream.chunks))
            continue;

        AUTO_FREE char *name = one_line(entry_label(entry));
        section->remark = arena_printf(
            &archive->arena,
            "%s: left out: the report has one copy of it, and that is another reading", name);
        buf_printf(&section->notes, "*** %s\n", section->remark);
    }
}

void name_entries(struct archive *archive)
{
    const struct report_options *options = archive->request->options;
    const char *const own[] = {"version.txt",
                               "main_entry.txt",
                               "dumpstate_log.txt",
                               "brspec_manifest.json",
                               options->title ? "title.txt" : "",
                               options->description ? "description.txt" : ""};
    struct names names = {.arena = &archive->arena};
    AUTO_FREE struct entry **entries = NULL;
    size_t count = 0;

    for (size_t i = 0; i < archive->plan->sections.count; i++)
        for (size_t j = 0; j < archive->sections[i].entry_count; j++)
            ARRAY_PUSH(entries, count, archive->sections[i].entries[j]);
    merge_copies(entries, count);
    for (size_t i = 0; i < archive->plan->sections.count; i++)
        note_differing_copies(archive, &archive->sections[i]);
    for (size_t i = 0; i < ARRAY_LEN(own); i++)
        claim(&names, own[i]);

    /* Names that need no change get the first pick. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            struct entry *entry = entries[i];
            AUTO_FREE char *name =
                entry->name || entry->same_as ? NULL : safe_name(entry->original);

            if (name && pass == 1)
                entry->name = claim_variant(&names, name);
            else if (name && text_equal(name, entry->original) && conflict_in(&names, name) == 0)
                entry->name = claim(&names, name);
        }
    }
    map_free(&names.files);
    map_free(&names.folders);
    map_free(&names.repeats);
}

static void add_stem_part(struct buf *stem, struct redactor *redactor, const char *text)
{
    AUTO_FREE char *shown = redact_text(redactor, text);
    size_t len = strlen(shown), start = stem->len;

    for (size_t at = 0, used; at < len && stem->len - start < 64; at += MAX(used, 1)) {
        used = printable_sequence_len(shown + at, len - at);

        bool lone_dot = shown[at] == '.' && shown[at + 1] != '.';
        if (used > 1 || isalnum((unsigned char)shown[at]) || lone_dot || shown[at] == '-')
            buf_add(stem, shown + at, used);
        else
            buf_add_char(stem, '_');
    }
    buf_add_char(stem, '-');
}

char *report_stem(const struct machine *machine, const struct rule_set *rules,
                  enum report_format format, const char *label, time_t started)
{
    struct redactor *redactor = redactor_new(rules);
    struct label date = format_time(started);
    struct buf stem = {0};

    buf_add_text(&stem, "bugreport-");
    if (!report_format_is_flat(format)) {
        add_stem_part(&stem, redactor, machine->device ? machine->device : "UNKNOWN_DEVICE");
        add_stem_part(&stem, redactor, machine->build_id ? machine->build_id : "UNKNOWN_BUILD");
    }
    if (label && *label)
        add_stem_part(&stem, redactor, label);
    for (const char *digit = date.text; *digit; digit++)
        buf_add_char(&stem, (char)(isdigit((unsigned char)*digit) ? *digit : '-'));
    redactor_free(redactor);
    return buf_take(&stem);
}
