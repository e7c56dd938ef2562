/* Which members the zip has, in which order. */
#include "archiver.h"
#include "brspec/text.h"

/* The small ones are stored, so that `grep` or `head` finds them in the zip itself. */
#define SMALLEST_DEFLATED_ITEM 256

static void add_item(struct layout *layout, struct zip_item item)
{
    ARENA_PUSH(&layout->arena, layout->items, layout->count, item);
}

static void add_text_item(struct archive *archive, struct layout *layout, const char *name,
                          const char *text)
{
    struct zip_item item = {name, archive->request->started};
    size_t len = strlen(text);
    enum packing packing = len < SMALLEST_DEFLATED_ITEM ? PACKING_STORED : usual_packing(archive);

    for (size_t at = 0; at < len; at += BLOCK_BYTES) {
        struct span block = {text + at, MIN(len - at, BLOCK_BYTES)};
        bool final = packing == PACKING_DEFLATE && at + block.len == len;

        ARENA_PUSH(&layout->arena, item.chunks.items, item.chunks.count,
                   packer_pack_in_memory(archive->packer, &layout->arena,
                                         final ? PACKING_DEFLATE_FINAL : packing, block));
    }
    add_item(layout, item);
}

static void add_given_text(struct archive *archive, struct layout *layout, const char *name,
                           const char *text)
{
    AUTO_FREE char *shown = text ? redact_text(archive->redactor, text) : NULL;

    if (shown)
        add_text_item(archive, layout, name, shown);
}

static void add_entries(const struct archive *archive, struct layout *layout)
{
    for (size_t i = 0; i < archive->plan->sections.count; i++) {
        const struct section *section = &archive->sections[i];

        for (size_t j = 0; j < section->entry_count; j++) {
            const struct entry *entry = section->entries[j];

            if (entry_is_in_report(entry))
                add_item(layout,
                         (struct zip_item){entry->name, entry->modified, entry->stream.kept});
        }
    }
}

void layout_make(struct archive *archive, struct layout *layout)
{
    const struct report_options *options = archive->request->options;

    layout_free(layout);
    main_entry_lay_out(archive, layout);
    if (options->format == FORMAT_0)
        add_item(layout, layout->main);
    if (report_format_is_flat(options->format))
        return;

    AUTO_FREE char *log = log_text(archive);
    AUTO_FREE char *manifest = manifest_text(archive);
    add_text_item(archive, layout, "version.txt", report_format_names[options->format]);
    add_item(layout, layout->main);
    add_text_item(archive, layout, "main_entry.txt", layout->main.name);
    add_given_text(archive, layout, "title.txt", options->title);
    add_given_text(archive, layout, "description.txt", options->description);
    add_entries(archive, layout);
    add_text_item(archive, layout, "dumpstate_log.txt", log);
    add_text_item(archive, layout, "brspec_manifest.json", manifest);
}

uint64_t layout_size(const struct archive *archive, const struct layout *layout)
{
    return archive->request->options->format == FORMAT_TEXT ? chunks_text_len(&layout->main.chunks)
                                                            : zip_size(layout);
}

void layout_free(struct layout *layout)
{
    arena_free(&layout->arena);
    *layout = (struct layout){0};
}
