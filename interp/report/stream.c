/* Gathers output into blocks, cut where redaction allows, and hands them to the packer. */
#include <zlib.h>

#include "archiver.h"
#include "brspec/text.h"

/* So little of the start of a match gives nothing away, and is usually just the end of a word. */
#define HARMLESS_PREFIX 3

void stream_open(const struct archive *archive, struct stream *stream, enum spool spool,
                 bool redact)
{
    stream->state = STREAM_OPEN;
    stream->packing = usual_packing(archive);
    stream->spool = spool;
    stream->redact = redact && archive->redactor;
}

static void submit(struct archive *archive, struct stream *stream, size_t len, enum packing packing)
{
    struct chunk *chunk = arena_alloc(&archive->arena, 1, sizeof *chunk);
    struct buf block = stream->pending;

    stream->pending = (struct buf){0};
    if (len < block.len) {
        buf_reserve(&stream->pending, BLOCK_BYTES);
        buf_add(&stream->pending, block.data + len, block.len - len);
    }
    buf_set_len(&block, len);
    *chunk = (struct chunk){packing, stream->spool};
    ARENA_PUSH(&archive->arena, stream->chunks.items, stream->chunks.count, chunk);
    packer_submit(archive->packer, chunk, &block, stream->redact);
}

static void submit_full_block(struct archive *archive, struct stream *stream)
{
    struct span text = {stream->pending.data, stream->pending.len};
    size_t len = stream->redact ? redact_settled_len(archive->redactor, text) : text.len;

    if (len > 0) {
        submit(archive, stream, len, stream->packing);
        buf_reserve(&stream->pending, BLOCK_BYTES - stream->pending.len);
        return;
    }
    buf_set_len(&stream->pending, 0);
    buf_add_text(&stream->pending, REDACTION_GAVE_UP "\n");
    stream->skip = UINT64_MAX;
    stream->lost_text = true;
    stream->mid_line = false;
}

/* A line that is longer still goes on from a place where no rule is matching. */
static void resume_line(struct archive *archive, struct stream *stream)
{
    AUTO_BUF struct buf lead = stream->lead;
    size_t settled =
        redact_settled_len(archive->redactor, (struct span){buf_text(&lead), lead.len});

    stream->lead = (struct buf){0};
    if (settled == 0) {
        stream->skip = UINT64_MAX;
        stream->lost_text = true;
        return;
    }
    stream->skipped -= MIN(stream->skipped, lead.len - settled);
    stream_write(archive, stream, (struct span){buf_text(&lead) + settled, lead.len - settled});
}

/* Returns how much of `data` it has dealt with. */
static size_t skip_some(struct archive *archive, struct stream *stream, struct span data)
{
    size_t len = (size_t)MIN(data.len, stream->skip);
    const char *newline = memchr(data.data, '\n', len);

    if (newline)
        len = (size_t)(newline - data.data) + 1;
    if (stream->skip <= LONGEST_CUT_SECRET) {
        stream->skipped += len;
        buf_add(&stream->lead, data.data, len);
    }
    stream->skip = newline ? 0 : stream->skip - len;
    if (!newline && stream->skip == 0)
        resume_line(archive, stream);
    return len;
}

void stream_write(struct archive *archive, struct stream *stream, struct span data)
{
    while (data.len > 0) {
        size_t len = MIN(data.len, BLOCK_BYTES - stream->pending.len);

        if (stream->skip > 0) {
            len = skip_some(archive, stream, data);
        } else {
            /* Doubling would end at twice a block. */
            if (stream->pending.len + len > BLOCK_BYTES / 4)
                buf_reserve(&stream->pending, BLOCK_BYTES - stream->pending.len);
            buf_add(&stream->pending, data.data, len);
            stream->mid_line = data.data[len - 1] != '\n';
        }
        data = (struct span){data.data + len, data.len - len};
        if (stream->pending.len == BLOCK_BYTES)
            submit_full_block(archive, stream);
    }
}

void stream_cut(const struct archive *archive, struct stream *stream)
{
    struct buf *pending = &stream->pending;

    stream->truncated = true;
    if (!stream->redact || pending->len == 0)
        return;

    size_t len = redact_finished_len(archive->redactor, (struct span){pending->data, pending->len});
    if (pending->len - len <= HARMLESS_PREFIX)
        return;
    buf_set_len(pending, len);
    stream->mid_line = len > 0 ? pending->data[len - 1] != '\n' : stream->chunks.count > 0;
}

void stream_part(struct archive *archive, struct stream *stream)
{
    if (stream->redact && stream->mid_line && stream->pending.len > 0)
        submit(archive, stream, stream->pending.len, stream->packing);
}

void stream_close(struct archive *archive, struct stream *stream, bool ends_entry)
{
    bool final = ends_entry && stream->packing == PACKING_DEFLATE;

    /* Even an empty gzip file has a member. */
    if (stream->pending.len > 0 || (stream->packing == PACKING_GZIP && stream->chunks.count == 0))
        submit(archive, stream, stream->pending.len,
               final ? PACKING_DEFLATE_FINAL : stream->packing);
    buf_free(&stream->pending);
    buf_free(&stream->lead);
    stream->kept = stream->chunks;
}

uint64_t chunks_text_len(const struct chunks *chunks)
{
    uint64_t len = 0;

    for (size_t i = 0; i < chunks->count; i++)
        len += chunks->items[i]->text_len;
    return len;
}

uint32_t chunks_crc(const struct chunks *chunks)
{
    uint32_t crc = 0;

    for (size_t i = 0; i < chunks->count; i++) {
        const struct chunk *chunk = chunks->items[i];

        crc =
            i == 0 ? chunk->crc : (uint32_t)crc32_combine(crc, chunk->crc, chunk_entry_len(chunk));
    }
    return crc;
}
