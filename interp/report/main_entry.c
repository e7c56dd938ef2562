/* Puts the sections' chunks in the spec's order, with brspec's own lines between them. */
#include <inttypes.h>

#include "archiver.h"
#include "brspec/text.h"
#include "brspec/units.h"

#define MOST_UNPACKED_TEXT (256 * KIB)

struct writer {
    struct archive *archive;
    struct layout *layout;
    struct buf text; /* since the last chunk */
    uint64_t packed_text_len;
    bool mid_line;
};

static uint64_t position(const struct writer *writer)
{
    return writer->packed_text_len + writer->text.len;
}

static void add_chunk(struct writer *writer, const struct chunk *chunk)
{
    struct chunks *chunks = &writer->layout->main.chunks;

    ARENA_PUSH(&writer->layout->arena, chunks->items, chunks->count, chunk);
    writer->packed_text_len += chunk->text_len;
    if (chunk->text_len > 0)
        writer->mid_line = !chunk->ends_line;
}

static void pack_text(struct writer *writer)
{
    struct span text = {writer->text.data, writer->text.len};

    if (text.len == 0)
        return;
    add_chunk(writer, packer_pack_in_memory(writer->archive->packer, &writer->layout->arena,
                                            usual_packing(writer->archive), text));
    buf_set_len(&writer->text, 0);
}

static void add_stream(struct writer *writer, const struct stream *stream)
{
    if (stream->kept.count > 0 || writer->text.len > MOST_UNPACKED_TEXT)
        pack_text(writer);
    for (size_t i = 0; i < stream->kept.count; i++)
        add_chunk(writer, stream->kept.items[i]);
}

/* Returns the text, at the start of a line. */
static struct buf *new_line(struct writer *writer)
{
    if (writer->mid_line)
        buf_add_char(&writer->text, '\n');
    writer->mid_line = false;
    return &writer->text;
}

static void inline_entries(struct writer *writer, const struct section *section, const char *title)
{
    for (size_t i = 0; i < section->entry_count; i++) {
        const struct entry *entry = section->entries[i];

        if (!entry_in_zip(entry))
            continue;

        bool is_file = entry_is_file(entry);
        AUTO_FREE char *name = one_line(entry_label(entry));
        AUTO_FREE char *detail =
            is_file ? xasprintf("%s: %s", name, format_time(entry->modified).text) : NULL;
        AUTO_FREE char *heading = heading_text(title, is_file ? detail : name);
        buf_printf(new_line(writer), "------ %s ------\n", heading);
        if (entry->same_as)
            buf_add_text(&writer->text, "[in another section, under the same path]\n");
        else
            add_stream(writer, &entry->stream);
    }
}

static void point_to_entries(struct writer *writer, const struct section *section)
{
    const char *where = writer->archive->zip_failed ? "lost with the zip" : "in the zip";
    const char *first = NULL;
    size_t count = 0;

    for (size_t i = 0; i < section->entry_count; i++) {
        const struct entry *entry = entry_in_zip(section->entries[i]);

        if (entry && count++ == 0)
            first = entry->name;
    }
    if (count == 1)
        buf_printf(new_line(writer), "[%s: %s]\n", where, first);
    else if (count > 1)
        buf_printf(new_line(writer), "[%s: %s and %zu more]\n", where, first, count - 1);
}

static void add_section(struct writer *writer, size_t row)
{
    struct archive *archive = writer->archive;
    struct section *section = &archive->sections[row];
    bool flat = report_format_is_flat(archive->request->options->format);
    AUTO_FREE char *title = archive_line(archive, archive->plan->sections.items[row].title, NULL);

    buf_printf(new_line(writer), "------ %s ------\n", section->heading);
    section->offset = position(writer);
    add_stream(writer, &section->body);
    if (flat)
        inline_entries(writer, section, title);
    section->length = position(writer) - section->offset;

    if (!flat)
        point_to_entries(writer, section);
    buf_add(new_line(writer), section->notes.data, section->notes.len);
    if (section->cut_bytes > 0)
        buf_printf(&writer->text, "*** cut by --max-size: %s left out\n",
                   format_size(section->cut_bytes).text);

    AUTO_FREE char *footer_title = heading_text(title, NULL);
    buf_printf(&writer->text, "------ %.3fs was the duration of '%s' ------\n",
               seconds_of(archive->request->ledger->rows[row].duration), footer_title);
}

static void add_banner(struct writer *writer, size_t row)
{
    struct archive *archive = writer->archive;
    AUTO_FREE char *text = template_expand(archive->plan->sections.items[row].step->text,
                                           &archive->plan->scope, TEMPLATE_TEXT);
    AUTO_FREE char *line = archive_line(archive, text, NULL);

    buf_printf(new_line(writer), RULE_LINE "== %s\n" RULE_LINE, line);
    archive->sections[row].offset = position(writer);
}

/* A flat report has neither the log nor the manifest to hold them. */
static void add_warnings(struct writer *writer)
{
    AUTO_STRV struct strv warnings = {0};

    list_warnings(writer->archive, &warnings);
    for (size_t i = 0; i < warnings.count; i++) {
        AUTO_FREE char *line = one_line(warnings.items[i]);

        buf_printf(new_line(writer), "%s%s\n", i == 0 ? "------ BRSPEC WARNINGS ------\n" : "",
                   line);
    }
    if (warnings.count > 0)
        buf_add_text(&writer->text, "------ 0.000s was the duration of 'BRSPEC WARNINGS' ------\n");
}

void main_entry_lay_out(struct archive *archive, struct layout *layout)
{
    const struct ledger *ledger = archive->request->ledger;
    struct writer writer = {archive, layout};

    layout->main = (struct zip_item){archive->request->main_name, archive->request->started};
    buf_add_text(&writer.text, archive->header);
    for (size_t row = 0; row < archive->plan->sections.count; row++) {
        struct section *section = &archive->sections[row];
        bool is_banner = archive->plan->sections.items[row].step->kind == STEP_BANNER;

        if (is_banner && ledger->rows[row].status != STATUS_OK)
            section->in_main_entry = false;
        if (section->in_main_entry)
            (is_banner ? add_banner : add_section)(&writer, row);
    }
    if (report_format_is_flat(archive->request->options->format))
        add_warnings(&writer);
    if (ledger->incomplete[0])
        buf_printf(new_line(&writer), "*** This report is incomplete: %s\n", ledger->incomplete);
    buf_add_text(new_line(&writer), RULE_LINE "== dumpstate: done\n" RULE_LINE);
    pack_text(&writer);
    buf_free(&writer.text);
}
