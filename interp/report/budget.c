/* --max-size. The largest sections are cut to one common size, and the others stay whole; within a
 * section, the same goes for its files. */
#include "archiver.h"
#include "brspec/text.h"
#include "brspec/units.h"

#define MOST_ROUNDS 12
/* A few whole files tell more than a scrap of each. */
#define SMALLEST_USEFUL_SHARE (4 * KIB)
#define SMALLEST_SECTION_SHARE 256
#define SMALLEST_USEFUL_PIECE 64
/* Its lines in the manifest, or its heading in a flat report. */
#define LISTING_BYTES 16

/* A section's body or one of its entries. */
struct part {
    struct stream *stream;
    struct entry *entry;     /* NULL for the body */
    uint64_t overhead, cost; /* the cost includes the overhead */
    size_t row;              /* where it stands for a whole section */
};

struct parts {
    struct part *items;
    size_t count;
    uint64_t cost;
};

static bool counts_text(const struct archive *archive)
{
    return archive->request->options->format == FORMAT_TEXT;
}

static uint64_t cost_of(const struct archive *archive, const struct chunk *chunk)
{
    return counts_text(archive) ? chunk->text_len : chunk->packed_len;
}

/* `len` bytes from one end of the text, or fewer, so as to stop at a line end that is near. */
static struct span piece_of(struct span text, size_t len, bool tail)
{
    struct span piece = {text.data + (tail ? text.len - len : 0), len};
    const char *newline = tail ? memchr(piece.data, '\n', len / 8)
                               : memrchr(piece.data + len - len / 8, '\n', len / 8);

    if (!newline)
        return piece;
    size_t before = (size_t)(newline + 1 - piece.data);
    return tail ? (struct span){newline + 1, len - before} : (struct span){piece.data, before};
}

/* As much of one end of a chunk as `room` holds, or NULL. */
static const struct chunk *cut_chunk(struct archive *archive, const struct chunk *whole,
                                     uint64_t room, bool tail)
{
    AUTO_BUF struct buf text = {0};
    struct span best = {0};
    uint64_t len = whole->text_len, cost = cost_of(archive, whole);

    if (room < SMALLEST_USEFUL_PIECE || packer_unpack(archive->packer, whole, &text) < 0)
        return NULL;
    for (int round = 0; round < MOST_ROUNDS && len > 0; round++) {
        /* In proportion, and a little less each time, since text compresses unevenly. */
        len = MIN(len * room / MAX(cost, 1) * (uint64_t)(200 - round * round) / 200, text.len);

        struct span piece = piece_of((struct span){text.data, text.len}, (size_t)len, tail);
        cost = counts_text(archive) ? piece.len
                                    : packer_packed_len(archive->packer, whole->packing, piece);
        if (cost <= room && piece.len > best.len)
            best = piece;
        if (best.len > 0 && (round >= 3 || (cost <= room && cost > room - room / 16)))
            break;
    }
    if (best.len == 0)
        return NULL;

    struct chunk *chunk = arena_alloc(&archive->arena, 1, sizeof *chunk);
    *chunk = (struct chunk){whole->packing, whole->spool};
    packer_pack_to_spool(archive->packer, chunk, best);
    return chunk;
}

static void cut_stream(struct archive *archive, struct stream *stream, uint64_t room)
{
    const struct chunks *all = &stream->chunks;
    const struct chunk **kept = arena_alloc(&archive->arena, all->count, sizeof *kept);
    size_t count = 0;

    for (bool fits = true; fits && count < all->count;) {
        size_t at = stream->newest_last ? all->count - 1 - count : count;

        fits = cost_of(archive, all->items[at]) <= room;
        kept[at] =
            fits ? all->items[at] : cut_chunk(archive, all->items[at], room, stream->newest_last);
        room -= fits ? cost_of(archive, all->items[at]) : 0;
        count += kept[at] != NULL;
    }
    stream->kept = (struct chunks){kept + (stream->newest_last ? all->count - count : 0), count};
}

/* Returns the number of bytes of text that it loses. */
static uint64_t fit_part(struct archive *archive, const struct part *part, uint64_t share)
{
    struct stream *stream = part->stream;

    stream->kept = stream->chunks;
    if (part->cost > share)
        cut_stream(archive, stream, share - MIN(share, part->overhead));
    if (part->entry)
        part->entry->dropped = part->cost > share && stream->kept.count == 0;

    uint64_t lost = chunks_text_len(&stream->chunks) - chunks_text_len(&stream->kept);
    /* An empty file that is dropped is a loss too. */
    return MAX(lost, part->entry && part->entry->dropped);
}

static int cheapest_first(const void *left_pointer, const void *right_pointer)
{
    const struct part *left = left_pointer, *right = right_pointer;

    return (left->cost > right->cost) - (left->cost < right->cost);
}

/* The size to which the largest must be cut for all to fit. They are sorted by cost. */
static uint64_t common_share(const struct parts *parts, uint64_t room)
{
    for (size_t i = 0; i < parts->count; i++) {
        uint64_t share = room / (parts->count - i);

        if (parts->items[i].cost > share)
            return share;
        room -= parts->items[i].cost;
    }
    return UINT64_MAX;
}

static void fit_section(struct archive *archive, struct section *section, const struct parts *parts,
                        uint64_t room)
{
    uint64_t share = common_share(parts, room);

    section->cut_bytes = 0;
    for (size_t i = 0; i < parts->count; i++) {
        uint64_t allowed = MIN(MAX(share, SMALLEST_USEFUL_SHARE), room);

        section->cut_bytes += fit_part(archive, &parts->items[i], allowed);
        room -= MIN(allowed, parts->items[i].cost);
    }
}

static void add_part(const struct archive *archive, struct parts *parts, struct part part)
{
    part.cost = part.overhead;
    for (size_t i = 0; i < part.stream->chunks.count; i++)
        part.cost += cost_of(archive, part.stream->chunks.items[i]);
    parts->cost += part.cost;
    ARRAY_PUSH(parts->items, parts->count, part);
}

static struct parts parts_of(const struct archive *archive, struct section *section)
{
    struct parts parts = {0};

    add_part(archive, &parts, (struct part){&section->body});
    for (size_t i = 0; i < section->entry_count; i++) {
        struct entry *entry = section->entries[i];

        if (entry_is_in_report(entry))
            add_part(archive, &parts,
                     (struct part){&entry->stream, entry,
                                   zip_item_overhead(entry->name) + LISTING_BYTES});
    }
    qsort(parts.items, parts.count, sizeof *parts.items, cheapest_first);
    return parts;
}

/* `totals` has a part for each section, with nothing but its cost and row. */
static uint64_t lay_out_with(struct archive *archive, struct layout *layout,
                             const struct parts *sections, const struct parts *totals,
                             uint64_t room)
{
    uint64_t share = common_share(totals, room);

    for (size_t i = 0; i < totals->count; i++) {
        size_t row = totals->items[i].row;
        uint64_t allowed = MIN(MIN(MAX(share, SMALLEST_SECTION_SHARE), room), sections[row].cost);

        fit_section(archive, &archive->sections[row], &sections[row], allowed);
        room -= allowed;
    }
    layout_make(archive, layout);
    return layout_size(archive, layout);
}

int layout_within_budget(struct archive *archive, struct layout *layout, struct error *error)
{
    uint64_t limit = archive->request->options->max_size;
    size_t count = archive->plan->sections.count;

    layout_make(archive, layout);
    uint64_t size = layout_size(archive, layout);
    if (limit == 0 || size <= limit)
        return 0;

    AUTO_FREE struct parts *sections = xcalloc(count, sizeof *sections);
    AUTO_FREE struct part *costs = xcalloc(count, sizeof *costs);
    struct parts totals = {costs, count};
    for (size_t i = 0; i < count; i++) {
        sections[i] = parts_of(archive, &archive->sections[i]);
        costs[i] = (struct part){.cost = sections[i].cost, .row = i};
        totals.cost += sections[i].cost;
    }
    qsort(costs, count, sizeof *costs, cheapest_first);

    /* Headings and the manifest change with what is cut, so the room for content is searched for.
     */
    uint64_t fits = 0, too_much = totals.cost, room = totals.cost;
    for (int round = 0; round < MOST_ROUNDS && fits + 1 < too_much; round++) {
        uint64_t target = limit - MIN(limit / 256 + 64, limit);

        room = size > target ? room - MIN(room, size - target) : room + (target - size);
        if (round > 0 && (room <= fits || room >= too_much))
            room = fits + (too_much - fits) / 2;
        size = lay_out_with(archive, layout, sections, &totals, room);
        *(size <= limit ? &fits : &too_much) = room;
        if (size <= limit && size >= limit - limit / 32)
            break;
    }
    if (size > limit)
        size = lay_out_with(archive, layout, sections, &totals, fits);

    for (size_t i = 0; i < count; i++)
        free(sections[i].items);
    if (size > limit)
        return error_set(
            error, -EFBIG,
            "cannot write %s: --max-size is too small; its headings and manifest alone take %s",
            archive->request->path, format_size(size).text);
    return 0;
}
