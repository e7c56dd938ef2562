#include "parts.h"

static const char *keep(struct reader *reader, struct span span)
{
    return arena_strndup(&reader->arena, span.data, MIN(span.len, LONGEST_LABEL));
}

struct read_section *body_add(struct reader *reader, struct span title, uint64_t begin,
                              uint64_t offset)
{
    struct read_section *section = arena_alloc(&reader->arena, 1, sizeof *section);

    section->row = (struct section){
        .title = keep(reader, title),
        .in_main_entry = true,
        .start = UNKNOWN_TIME,
        .duration = UNKNOWN_TIME,
        .offset = offset,
    };
    section->begin = begin;
    section->end = offset;
    ARRAY_PUSH(reader->bodies, reader->body_count, section);
    return section;
}

/* NULL past the limit, so that the text stays the parent's. */
static struct read_section *add_part(struct reader *reader, struct read_section *parent,
                                     struct span title, struct span source, const struct line *line)
{
    if (reader->body_count >= MOST_SECTIONS)
        return NULL;

    struct read_section *part = body_add(reader, title, line->begin, line->end);
    AUTO_FREE char *id = slug_of(part->row.title);

    part->row.id = arena_strdup(&reader->arena, id);
    part->source = source.len > 0 ? keep(reader, source) : NULL;
    part->parent = parent;
    part->depth = parent->depth + 1;
    return part;
}

static void extend(struct read_section *part, uint64_t end)
{
    if (!part)
        return;
    part->end = end;
    part->row.bytes = part->row.length = end - part->row.offset;
}

void parts_read_line(struct parts *parts, const struct line *line, const struct marker *marker)
{
    struct read_section *service = parts->service;

    if (marker->kind == MARKER_HEADING) {
        struct span title = {marker->text.data, heading_title_len(marker->text)};

        parts->item = add_part(parts->reader, parts->section, title,
                               heading_source(marker->text, title.len), line);
        parts->service = NULL;
    } else if (marker->kind == MARKER_SERVICE) {
        parts->service = add_part(parts->reader, parts->item ?: parts->section, marker->text,
                                  span_of("dumpsys"), line);
    } else if (marker->kind == MARKER_SERVICE_END && service) {
        service->row.duration = marker->seconds;
        service->end = line->end;
        parts->service = NULL;
    } else if (marker->kind == MARKER_FAILURE && service && service->row.status == STATUS_OK) {
        service->row.status = marker->status;
        service->row.reason = keep(parts->reader, marker->text);
    }
    extend(parts->item, line->end);
    extend(parts->service, line->end);
}
