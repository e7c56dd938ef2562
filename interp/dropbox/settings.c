/* The settings file, and the built-in settings that have its form. */
#include "brspec/android.h"
#include "brspec/embedded.h"
#include "brspec/keys.h"
#include "brspec/logd.h"
#include "brspec/path.h"
#include "brspec/pattern.h"
#include "store.h"

#define DEFAULTS "interp/dropbox/defaults.yaml"
#define USUAL_HEAD (256 * KIB)

struct source_keys {
    const char *tag;
    struct texts files;
    struct dropbox_cut cut;
    uint64_t log_lines;
    bool boot_reason;
};

struct file_keys {
    const char *store;
    struct dropbox_limits limits;
    struct texts disabled;
    struct {
        struct source_keys *items;
        size_t count;
    } sources;
    bool default_sources;
};

/* detail: the largest value */
static void decode_at_most(struct decoder *decoder, const struct key *key, const struct node *node,
                           void *field)
{
    const unsigned *most = key->detail;
    uint64_t *value = field;

    type_number.decode(decoder, key, node, value);
    if (*value > *most)
        diagnose(decoder->diagnostics, node->at, "'%s' cannot be more than %u", key->name, *most);
}

static const struct value_type type_at_most = {decode_at_most, scalar_schema};
static const unsigned most_percent = 100, most_log_lines = LOGD_MOST_TAIL;

#define SOURCE(field) offsetof(struct source_keys, field)
static const struct key source_keys[] = {
    {"tag", &type_text, SOURCE(tag), "The tag of its records"},
    {"file", &type_texts, SOURCE(files), "Paths or globs"},
    {"head", &type_size, SOURCE(cut.head), "Keep this much of a file's start"},
    {"tail", &type_size, SOURCE(cut.tail), "Keep this much of a file's end"},
    {"logcat", &type_at_most, SOURCE(log_lines), "Append this many log lines", 0, &most_log_lines},
    {"boot_reason", &type_bool, SOURCE(boot_reason), "Append the last boot reason"},
    {0},
};

static const struct nested source_item = {source_keys, sizeof(struct source_keys)};

#define SETTING(field) offsetof(struct file_keys, field)
static const struct key file_keys[] = {
    {"store", &type_text, SETTING(store), "The store's folder"},
    {"max_age", &type_duration, SETTING(limits.max_age), "Older records go"},
    {"max_files", &type_count, SETTING(limits.max_files), "The most records and markers"},
    {"quota", &type_size, SETTING(limits.quota), "The most space"},
    {"quota_percent", &type_at_most, SETTING(limits.quota_percent),
     "The most space, as a share of what is free beyond the reserve", 0, &most_percent},
    {"reserve_percent", &type_at_most, SETTING(limits.reserve_percent),
     "The share of the file system that does not count as free", 0, &most_percent},
    {"disabled", &type_texts, SETTING(disabled), "Globs of tags that are not recorded"},
    {"sources", &type_mappings, SETTING(sources), "Files to record", 0, &source_item},
    {"default_sources", &type_bool, SETTING(default_sources), "False drops the built-in sources"},
    {0},
};

static void check_source(struct diagnostics *diagnostics, const struct node *node,
                         const struct source_keys *source)
{
    const struct node *tag = node_get(node, "tag"), *file = node_get(node, "file");
    const struct member *tail = node_member(node, "tail");
    const char *fault = source->tag ? dropbox_tag_fault(source->tag) : NULL;

    /* The key table has already complained of a scalar. */
    if (node->type == NODE_SCALAR || node->type == NODE_LIST)
        return;
    if (!tag || !file || node_item_count(file) == 0)
        diagnose(diagnostics, node->at, "a source needs a '%s'", tag ? "file" : "tag");
    if (tag && fault)
        diagnose(diagnostics, tag->at, "%s", fault);
    if (tail && node_get(node, "head"))
        diagnose(diagnostics, tail->key->at, "give 'head' or 'tail', not both");
}

static int decode_file(struct arena *arena, const char *name, const char *text, size_t len,
                       struct file_keys *keys)
{
    struct source source = {.name = name};
    struct diagnostics diagnostics = {0};
    struct decoder decoder = {.arena = arena, .diagnostics = &diagnostics};
    const struct node *root = yaml_parse(&source, text, len, arena, &diagnostics);

    if (root) {
        keys_decode(&decoder, file_keys, ANY_VARIANT, root, keys);
        for (size_t i = 0; i < keys->sources.count; i++)
            check_source(&diagnostics, node_item(node_get(root, "sources"), i),
                         &keys->sources.items[i]);
    }

    int result = diagnostics.count > 0 ? -EINVAL : 0;
    diagnostics_print(&diagnostics, "error", stderr);
    diagnostics_free(&diagnostics);
    return result;
}

static int load_file(struct arena *arena, const char *path, bool optional, struct file_keys *keys)
{
    AUTO_BUF struct buf text = {0};
    int result = read_file_at(AT_FDCWD, path, YAML_MOST_BYTES, &text);

    if (optional && path_is_absent(result))
        return 0;
    if (result < 0) {
        log_error("cannot read %s: %s", path, path_error_text(result));
        return result;
    }
    return decode_file(arena, path, buf_text(&text), text.len, keys);
}

static const char *from_folder(struct arena *arena, const char *folder, const char *path)
{
    AUTO_FREE char *joined = path_join(path[0] == '/' ? "" : folder, path);

    return arena_strdup(arena, joined);
}

static void add_sources(struct dropbox_settings *settings, const struct file_keys *keys,
                        const char *folder)
{
    AUTO_BUF struct buf folder_glob = {0};

    pattern_add_literal(&folder_glob, folder);
    for (size_t i = 0; i < keys->sources.count; i++) {
        const struct source_keys *given = &keys->sources.items[i];
        struct dropbox_source source = {given->tag, NULL, given->cut, given->log_lines,
                                        given->boot_reason};

        if (source.cut.head == 0 && source.cut.tail == 0)
            source.cut.head = USUAL_HEAD;
        for (size_t j = 0; j < given->files.count; j++) {
            source.pattern =
                from_folder(&settings->arena, buf_text(&folder_glob), given->files.items[j]);
            ARENA_PUSH(&settings->arena, settings->sources, settings->source_count, source);
        }
    }
}

const char *dropbox_usual_store(void)
{
    return android_detect() ? DROPBOX_ANDROID_STORE : DROPBOX_LINUX_STORE;
}

int dropbox_settings_load(const char *path, struct dropbox_settings *settings)
{
    AUTO_BUF struct buf built_in = {0};
    const char *file = path ? path : DROPBOX_SETTINGS;
    struct file_keys defaults = {0};

    embedded_read(DEFAULTS, &built_in);
    int result =
        decode_file(&settings->arena, DEFAULTS, buf_text(&built_in), built_in.len, &defaults);
    struct file_keys keys = {
        .store = dropbox_usual_store(),
        .limits = defaults.limits,
        .default_sources = true,
    };

    if (result == 0)
        result = load_file(&settings->arena, file, !path, &keys);
    if (result < 0)
        return result;

    AUTO_FREE char *absolute = path_absolute(file);
    AUTO_FREE char *folder = path_parent(absolute);
    settings->store = from_folder(&settings->arena, folder, keys.store);
    settings->limits = keys.limits;
    for (size_t i = 0; i < keys.disabled.count; i++)
        strv_add(&settings->disabled, keys.disabled.items[i]);
    /* A file is recorded once under a tag, so the earlier source decides how. */
    add_sources(settings, &keys, folder);
    if (keys.default_sources)
        add_sources(settings, &defaults, "/");
    return 0;
}

void dropbox_settings_free(struct dropbox_settings *settings)
{
    strv_free(&settings->disabled);
    arena_free(&settings->arena);
}
