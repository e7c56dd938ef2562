/* The archiver's life: take in while steps run, then write. */
#include "archiver.h"

#include <malloc.h>
#include <poll.h>
#include <sys/eventfd.h>

#include "brspec/fd.h"
#include "brspec/reserve.h"

/* Blocks are all of one size, so the heap can reuse them instead of mapping each anew. */
static void tune_allocator(void)
{
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, 4 * MIB);
    mallopt(M_TRIM_THRESHOLD, 16 * MIB);
#endif
}

static int take_in(struct archive *archive)
{
    const struct channels *channels = archive->request->channels;
    const struct ledger *ledger = archive->request->ledger;

    for (uint32_t ended = 0;;) {
        /* In this order: all that a step wrote is in its ring before its row ends. */
        bool closed = ledger->closed;
        uint32_t now_ended = ledger->ended_count;
        eventfd_t rings;

        if (ledger->fork_failed)
            packer_finish(archive->packer);
        channels_drain(channels, intake_frame, archive);
        for (; ended < now_ended; ended++)
            intake_end(archive, ledger->ended[ended]);

        int result = packer_spool_error(archive->packer, SPOOL_MAIN);
        if (result == 0 && !closed)
            result = wait_for_fd(channels->doorbell, POLLIN, NEVER);
        if (result < 0 || closed)
            return result;
        if (eventfd_read(channels->doorbell, &rings) < 0 && errno != EAGAIN)
            return last_error();
    }
}

static int write_flat_text(struct archive *archive, const struct layout *layout, uint64_t *size)
{
    const struct chunks *chunks = &layout->main.chunks;
    uint64_t limit = archive->request->options->max_size;
    AUTO_BUF struct buf text = {0};
    int fd = archive->request->output;
    int result = ftruncate(fd, 0) < 0 ? last_error() : 0;

    if (limit > 0 && chunks_text_len(chunks) > limit)
        return -EFBIG;
    *size = 0;
    for (size_t i = 0; i < chunks->count && result == 0; i++) {
        buf_set_len(&text, 0);
        result = packer_unpack(archive->packer, chunks->items[i], &text);
        if (result == 0)
            result = reserve_pwrite(archive->request->monitor, fd, text.data, text.len, *size);
        *size += text.len;
    }
    return result;
}

static enum archive_result write_report(struct archive *archive, struct layout *layout)
{
    const struct archive_request *request = archive->request;
    struct ledger *ledger = request->ledger;
    bool wants_text = request->options->format == FORMAT_TEXT;
    int main_error = packer_spool_error(archive->packer, SPOOL_MAIN), result = main_error;

    if (result == 0 && !report_format_is_flat(request->options->format))
        result = packer_spool_error(archive->packer, SPOOL_ENTRIES);
    if (result == 0)
        result = wants_text ? write_flat_text(archive, layout, &ledger->report_size)
                            : zip_write(archive, layout, &ledger->report_size);
    if (result == 0)
        return ARCHIVE_WRITTEN;

    error_system(&ledger->error, result, "cannot write %s", request->path);
    if (wants_text || main_error < 0)
        return ARCHIVE_FAILED;
    packer_give_up_entries(archive->packer, result);
    archive->zip_failed = true;
    layout_make(archive, layout);
    return write_flat_text(archive, layout, &ledger->report_size) == 0 ? ARCHIVE_TEXT_ONLY
                                                                       : ARCHIVE_FAILED;
}

void archive_run(const struct archive_request *request)
{
    tune_allocator();
    rule_set_optimize(request->rules);

    struct archive archive = {request, request->plan, packer_new(request),
                              redactor_new(request->rules)};
    struct layout layout = {0};
    AUTO_FREE char *header = main_entry_header(&archive);

    archive.header = header;
    archive.sections =
        arena_alloc(&archive.arena, request->plan->sections.count, sizeof *archive.sections);

    int result = take_in(&archive);
    packer_finish(archive.packer);
    if (result < 0) {
        error_system(&request->ledger->error, result, "cannot write %s", request->path);
    } else {
        name_entries(&archive);
        if (layout_within_budget(&archive, &layout, &request->ledger->error) == 0)
            request->ledger->result = write_report(&archive, &layout);
    }

    for (size_t i = 0; i < request->plan->sections.count; i++)
        buf_free(&archive.sections[i].notes);
    layout_free(&layout);
    packer_free(archive.packer);
    redactor_free(archive.redactor);
    arena_free(&archive.arena);
}
