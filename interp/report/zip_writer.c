/* libzip writes the zip. It gets each member already deflated, and a descriptor to write to,
 * since on its own it would compress on one thread and rename a file that it may not create. */
#include <zip.h>

#include "brspec/reserve.h"

#include "archiver.h"
#include "brspec/text.h"

#define SINK_BUFFER_BYTES (512 * KIB)
/* What a zip's dates can hold, less a day for any time zone. */
#define EARLIEST_TIME 315619200LL
#define LATEST_TIME 4354646400LL

/* The format's own sizes. */
#define LOCAL_HEADER_BYTES 30
#define DIRECTORY_HEADER_BYTES 46
#define END_RECORD_BYTES 22
#define ZIP64_END_BYTES 76
#define ZIP64_EXTRA_BYTES 48

struct member_source {
    const struct packer *packer;
    const struct zip_item *item;
    int *error;
    size_t chunk, offset; /* where reading has got to; the end marker counts as one more chunk */
};

struct sink {
    int fd, monitor;
    uint64_t limit, position, size;
    struct buf buffer; /* libzip goes back to each header, which is usually still in here */
    uint64_t buffer_offset;
    int error;
};

static bool is_deflated(const struct chunks *chunks)
{
    enum packing packing = chunks->count > 0 ? chunks->items[0]->packing : PACKING_STORED;

    return packing == PACKING_DEFLATE || packing == PACKING_DEFLATE_FINAL;
}

static size_t end_marker_len(const struct chunks *chunks)
{
    return chunks->count > 0 && chunks->items[chunks->count - 1]->packing == PACKING_DEFLATE
               ? DEFLATE_END_LEN
               : 0;
}

static uint64_t packed_len(const struct chunks *chunks)
{
    uint64_t len = end_marker_len(chunks);

    for (size_t i = 0; i < chunks->count; i++)
        len += chunks->items[i]->packed_len;
    return len;
}

uint64_t zip_item_overhead(const char *name)
{
    return LOCAL_HEADER_BYTES + DIRECTORY_HEADER_BYTES + 2 * strlen(name);
}

uint64_t zip_size(const struct layout *layout)
{
    uint64_t size = END_RECORD_BYTES;

    for (size_t i = 0; i < layout->count; i++) {
        const struct zip_item *item = &layout->items[i];

        size += zip_item_overhead(item->name) + packed_len(&item->chunks);
        if (size >= UINT32_MAX || chunks_text_len(&item->chunks) >= UINT32_MAX)
            size += ZIP64_EXTRA_BYTES;
    }
    return size + (size >= UINT32_MAX || layout->count >= UINT16_MAX ? ZIP64_END_BYTES : 0);
}

static void describe_member(const struct zip_item *item, zip_stat_t *info)
{
    zip_stat_init(info);
    info->valid =
        ZIP_STAT_SIZE | ZIP_STAT_COMP_SIZE | ZIP_STAT_CRC | ZIP_STAT_COMP_METHOD | ZIP_STAT_MTIME;
    info->comp_method = is_deflated(&item->chunks) ? ZIP_CM_DEFLATE : ZIP_CM_STORE;
    info->comp_size = packed_len(&item->chunks);
    info->mtime = (time_t)MIN(MAX(item->modified, EARLIEST_TIME), LATEST_TIME);
    info->crc = chunks_crc(&item->chunks);
    for (size_t i = 0; i < item->chunks.count; i++)
        info->size += chunk_entry_len(item->chunks.items[i]);
}

static zip_int64_t read_member(struct member_source *source, char *data, size_t len)
{
    const struct chunks *chunks = &source->item->chunks;
    const struct chunk end_marker = {.memory = DEFLATE_END,
                                     .packed_len = (uint32_t)end_marker_len(chunks)};
    size_t done = 0;

    while (done < len && source->chunk <= chunks->count) {
        const struct chunk *chunk =
            source->chunk < chunks->count ? chunks->items[source->chunk] : &end_marker;
        size_t part = MIN(len - done, chunk->packed_len - source->offset);

        *source->error = packer_read(source->packer, chunk, source->offset, data + done, part);
        if (*source->error < 0)
            return -1;
        done += part;
        source->offset += part;
        if (source->offset == chunk->packed_len) {
            source->chunk++;
            source->offset = 0;
        }
    }
    return (zip_int64_t)done;
}

static zip_int64_t report_error(int code, int system_error, void *data, zip_uint64_t len)
{
    zip_error_t error;

    zip_error_init(&error);
    zip_error_set(&error, code, system_error);
    return zip_error_to_data(&error, data, len);
}

static zip_int64_t member_callback(void *context, void *data, zip_uint64_t len,
                                   zip_source_cmd_t command)
{
    struct member_source *source = context;

    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_READABLE;
    case ZIP_SOURCE_OPEN:
        source->chunk = source->offset = 0;
        return 0;
    case ZIP_SOURCE_READ:
        return read_member(source, data, (size_t)len);
    case ZIP_SOURCE_STAT:
        describe_member(source->item, data);
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_ERROR:
        return report_error(ZIP_ER_READ, -*source->error, data, len);
    default:
        return 0;
    }
}

static int flush_sink(struct sink *sink)
{
    if (sink->error == 0)
        sink->error = reserve_pwrite(sink->monitor, sink->fd, sink->buffer.data, sink->buffer.len,
                                     sink->buffer_offset);
    /* A head start for the monitor's fsync(), which reports any error. */
    if (sink->buffer.len >= SINK_BUFFER_BYTES)
        (void)sync_file_range(sink->fd, (off_t)sink->buffer_offset, (off_t)sink->buffer.len,
                              SYNC_FILE_RANGE_WRITE);
    sink->buffer_offset += sink->buffer.len;
    buf_set_len(&sink->buffer, 0);
    return sink->error;
}

static zip_int64_t write_sink(struct sink *sink, const char *data, size_t len)
{
    uint64_t end = sink->position + len;

    if (sink->limit > 0 && end > sink->limit) {
        sink->error = -EFBIG;
    } else if (sink->position == sink->size) {
        buf_add(&sink->buffer, data, len);
        if (sink->buffer.len >= SINK_BUFFER_BYTES)
            flush_sink(sink);
    } else if (sink->position >= sink->buffer_offset && end <= sink->size) {
        memcpy(sink->buffer.data + (sink->position - sink->buffer_offset), data, len);
    } else if (flush_sink(sink) == 0) {
        sink->error = reserve_pwrite(sink->monitor, sink->fd, data, len, sink->position);
        sink->buffer_offset = MAX(sink->size, end);
    }
    sink->position = end;
    sink->size = MAX(sink->size, end);
    return sink->error < 0 ? -1 : (zip_int64_t)len;
}

static zip_int64_t sink_callback(void *context, void *data, zip_uint64_t len,
                                 zip_source_cmd_t command)
{
    struct sink *sink = context;
    zip_int64_t position;

    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_WRITABLE;
    case ZIP_SOURCE_STAT:
        return -1; /* With ENOENT, this asks for a new archive. */
    case ZIP_SOURCE_ERROR:
        return sink->error < 0 ? report_error(ZIP_ER_WRITE, -sink->error, data, len)
                               : report_error(ZIP_ER_READ, ENOENT, data, len);
    case ZIP_SOURCE_WRITE:
        return write_sink(sink, data, (size_t)len);
    case ZIP_SOURCE_TELL_WRITE:
        return (zip_int64_t)sink->position;
    case ZIP_SOURCE_SEEK_WRITE:
        position = zip_source_seek_compute_offset(sink->position, sink->size, data, len, NULL);
        sink->position = (uint64_t)MAX(position, 0);
        return position < 0 ? -1 : 0;
    case ZIP_SOURCE_COMMIT_WRITE:
        return flush_sink(sink) < 0 ? -1 : 0;
    default:
        return 0;
    }
}

static bool add_member(zip_t *zip, struct member_source *member)
{
    zip_source_t *source = zip_source_function(zip, member_callback, member);
    zip_int64_t index =
        source ? zip_file_add(zip, member->item->name, source, ZIP_FL_ENC_GUESS) : -1;

    if (index < 0) {
        zip_source_free(source);
        return false;
    }
    return zip_file_set_external_attributes(zip, (zip_uint64_t)index, 0, ZIP_OPSYS_UNIX,
                                            (zip_uint32_t)(S_IFREG | 0600) << 16) == 0 &&
           (is_deflated(&member->item->chunks) ||
            zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0);
}

int zip_write(const struct archive *archive, const struct layout *layout, uint64_t *size)
{
    struct sink sink = {archive->request->output, archive->request->monitor,
                        archive->request->options->max_size};
    AUTO_FREE struct member_source *members = xcalloc(layout->count, sizeof *members);
    zip_source_t *target = must_exist(zip_source_function_create(sink_callback, &sink, NULL));
    zip_t *zip = zip_open_from_source(target, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    int read_error = 0;
    bool done = zip != NULL;

    if (!zip)
        zip_source_free(target);
    for (size_t i = 0; i < layout->count && done; i++) {
        members[i] = (struct member_source){archive->packer, &layout->items[i], &read_error};
        done = add_member(zip, &members[i]);
    }
    done = done && zip_close(zip) == 0;

    bool no_memory = !done && zip && zip_error_code_zip(zip_get_error(zip)) == ZIP_ER_MEMORY;
    if (!done)
        zip_discard(zip);
    buf_free(&sink.buffer);
    *size = sink.size;
    if (done)
        return 0;
    return sink.error < 0 ? sink.error : read_error < 0 ? read_error : no_memory ? -ENOMEM : -EIO;
}
