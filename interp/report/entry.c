/* An entry's first bytes decide what becomes of it: deflated, stored, redacted inside its gzip,
 * or left out. */
#define ZLIB_CONST
#include <zlib.h>

#include "archiver.h"
#include "brspec/text.h"

#define SAMPLE_BYTES (32 * KIB)

struct gunzip {
    z_stream inflater;
    uint64_t room; /* of max_bytes, which a small file could otherwise exceed a thousandfold */
    bool between_members;
    const char *problem;
};

struct entry *entry_new(struct archive *archive, const struct step *step, const struct frame *frame,
                        const char *name, uint64_t *redactions)
{
    struct entry *entry = arena_alloc(&archive->arena, 1, sizeof *entry);
    bool flat = report_format_is_flat(archive->request->options->format);
    struct span shown = {name, strlen(name)};

    if (archive->redactor)
        shown = redact_lines(archive->redactor, shown, redactions);
    entry->original = arena_strndup(&archive->arena, shown.data, shown.len);
    if (frame->flags & FRAME_IS_COPY)
        entry->copy_of = shown.data == name ? entry->original : arena_strdup(&archive->arena, name);
    entry->shared = frame->flags & FRAME_IS_SHARED;
    entry->modified = (time_t)frame->number;
    stream_open(archive, &entry->stream, flat ? SPOOL_MAIN : SPOOL_ENTRIES, step->redact);
    entry->stream.state = STREAM_UNDECIDED;
    entry->stream.newest_last = frame->flags & FRAME_NEWEST_LAST;
    return entry;
}

static void leave_out(struct entry *entry, const char *reason)
{
    entry->stream.state = STREAM_LEFT_OUT;
    entry->left_out = reason;
    buf_free(&entry->stream.pending);
    buf_free(&entry->stream.lead);
}

static void stop_gunzip(struct archive *archive, struct entry *entry, const char *problem)
{
    entry->gunzip->problem = problem;
    stream_cut(archive, &entry->stream);
}

static void take_inflated(struct archive *archive, struct entry *entry, struct span text)
{
    struct gunzip *gunzip = entry->gunzip;
    bool is_first = entry->stream.chunks.count == 0 && entry->stream.pending.len == 0;
    enum content content = is_first ? content_by_magic(text.data, text.len) : CONTENT_TEXT;
    size_t kept = (size_t)MIN(text.len, gunzip->room);

    if (content == CONTENT_GZIP || content == CONTENT_COMPRESSED) {
        leave_out(entry, "it is compressed twice, so it cannot be redacted");
        return;
    }
    stream_write(archive, &entry->stream, (struct span){text.data, kept});
    gunzip->room -= kept;
    if (kept < text.len)
        stop_gunzip(archive, entry, "truncated at max_bytes, once unzipped for redaction");
}

static void inflate_into_stream(struct archive *archive, struct entry *entry, struct span data)
{
    struct gunzip *gunzip = entry->gunzip;
    z_stream *inflater = &gunzip->inflater;
    unsigned char text[64 * KIB];

    inflater->next_in = (const unsigned char *)data.data;
    inflater->avail_in = (unsigned)data.len;
    for (bool filled = false;
         (inflater->avail_in > 0 || filled) && !gunzip->problem && !entry->left_out;) {
        inflater->next_out = text;
        inflater->avail_out = sizeof text;

        int result = inflate(inflater, Z_NO_FLUSH);
        take_inflated(archive, entry,
                      (struct span){(char *)text, sizeof text - inflater->avail_out});
        gunzip->between_members = result == Z_STREAM_END;
        filled = inflater->avail_out == 0 && !gunzip->between_members;
        if (gunzip->between_members)
            result = inflateReset(inflater);
        if (result != Z_OK && result != Z_BUF_ERROR && !gunzip->problem)
            stop_gunzip(archive, entry, "its gzip data is damaged; what came before that is kept");
    }
}

static void write_decided(struct archive *archive, struct entry *entry, struct span data)
{
    if (entry->stream.state == STREAM_LEFT_OUT)
        return;
    if (entry->gunzip)
        inflate_into_stream(archive, entry, data);
    else
        stream_write(archive, &entry->stream, data);
}

static void start_gunzip(struct entry *entry, const struct step *step)
{
    entry->gunzip = xcalloc(1, sizeof *entry->gunzip);
    entry->gunzip->room = step->max_bytes;
    entry->stream.packing = PACKING_GZIP;
    if (inflateInit2(&entry->gunzip->inflater, 16 + MAX_WBITS) != Z_OK)
        out_of_memory();
}

static void decide(struct archive *archive, struct entry *entry, const struct step *step,
                   struct span sample)
{
    struct stream *stream = &entry->stream;
    enum content content = content_of(sample.data, sample.len);

    stream->state = STREAM_OPEN;
    if (report_format_is_flat(archive->request->options->format) && content != CONTENT_TEXT) {
        leave_out(entry, "it is binary, and this format holds only text");
    } else if (stream->redact && content == CONTENT_COMPRESSED) {
        leave_out(entry, "it is compressed, so it cannot be redacted");
    } else if (stream->redact && content == CONTENT_GZIP) {
        start_gunzip(entry, step);
    } else if (content != CONTENT_TEXT && content != CONTENT_BLANK &&
               !(entry->shared && stream->redact)) {
        stream->redact = stream->newest_last = false;
        if (content_is_incompressible(sample.data, sample.len))
            stream->packing = PACKING_STORED;
    }
    entry->unredacted = archive->redactor && !stream->redact;
    if (!stream->redact)
        stream->skip = 0;
}

static void decide_by_pending(struct archive *archive, struct entry *entry, const struct step *step)
{
    if (entry->stream.state != STREAM_UNDECIDED)
        return;

    AUTO_BUF struct buf sample = entry->stream.pending;
    entry->stream.pending = (struct buf){0};
    decide(archive, entry, step, (struct span){buf_text(&sample), sample.len});
    write_decided(archive, entry, (struct span){buf_text(&sample), sample.len});
}

void entry_write(struct archive *archive, struct entry *entry, const struct step *step,
                 struct span data)
{
    struct stream *stream = &entry->stream;

    if (stream->state == STREAM_UNDECIDED && stream->pending.len == 0 && data.len >= SAMPLE_BYTES)
        decide(archive, entry, step, data);
    if (stream->state != STREAM_UNDECIDED) {
        write_decided(archive, entry, data);
        return;
    }
    buf_add(&stream->pending, data.data, data.len);
    if (stream->pending.len >= SAMPLE_BYTES)
        decide_by_pending(archive, entry, step);
}

void entry_cut(struct archive *archive, struct entry *entry, const struct step *step)
{
    decide_by_pending(archive, entry, step);
    stream_cut(archive, &entry->stream);
}

void entry_part(struct archive *archive, struct entry *entry, const struct step *step)
{
    if (!entry->stream.redact ||
        (entry->stream.state == STREAM_UNDECIDED && entry->stream.pending.len == 0))
        return;
    decide_by_pending(archive, entry, step);
    stream_part(archive, &entry->stream);
}

const char *entry_close(struct archive *archive, struct entry *entry, const struct step *step)
{
    const char *problem = NULL;

    decide_by_pending(archive, entry, step);
    if (entry->gunzip) {
        if (!entry->gunzip->between_members && !entry->gunzip->problem)
            stop_gunzip(archive, entry, "its gzip data stops short; what there is of it is kept");
        problem = entry->gunzip->problem;
        inflateEnd(&entry->gunzip->inflater);
        free(entry->gunzip);
        entry->gunzip = NULL;
    }
    if (entry->left_out)
        return arena_printf(&archive->arena, "left out: %s", entry->left_out);
    /* In a flat report, more of the same deflate stream follows. */
    stream_close(archive, &entry->stream,
                 !report_format_is_flat(archive->request->options->format));
    return problem;
}
