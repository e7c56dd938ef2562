#include "packer.h"

#include <libdeflate.h>
#include <pthread.h>
#include <sched.h>

#include "brspec/fd.h"
#include "brspec/reserve.h"
#include "brspec/text.h"

/* Beyond this the one thread that feeds them is the limit. */
#define MOST_THREADS 16
#define QUEUE_LEN 64
/* For each thread. This and the open streams are all the text that is ever in memory. */
#define QUEUED_BYTES (512 * KIB)

struct work {
    struct chunk *chunk;
    struct buf text;
    bool redact;
};

struct tools {
    struct codec *codec;
    struct redactor *redactor;
};

struct packer {
    const struct archive_request *request;
    struct tools own;

    pthread_mutex_t queue_lock;
    pthread_cond_t has_work, has_room;
    struct work queue[QUEUE_LEN];
    size_t first, queued, queued_bytes, idle_threads;
    bool finishing;
    pthread_t threads[MOST_THREADS];
    size_t thread_count, most_threads;

    pthread_mutex_t spool_lock;
    uint64_t spool_sizes[SPOOLS];
    int spool_errors[SPOOLS];
};

static struct tools tools_new(const struct archive_request *request)
{
    /* Flat text is deflated only to keep the spool small. */
    int level = request->options->format == FORMAT_TEXT ? 1 : request->options->level;

    return (struct tools){codec_new(level), redactor_new(request->rules)};
}

static void tools_free(struct tools *tools)
{
    codec_free(tools->codec);
    redactor_free(tools->redactor);
}

static size_t usable_cores(void)
{
    cpu_set_t cores;

    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores)
                                                           : MOST_THREADS;
}

struct packer *packer_new(const struct archive_request *request)
{
    struct packer *packer = xmalloc(sizeof *packer);

    *packer = (struct packer){
        .request = request,
        .own = tools_new(request),
        .queue_lock = PTHREAD_MUTEX_INITIALIZER,
        .has_work = PTHREAD_COND_INITIALIZER,
        .has_room = PTHREAD_COND_INITIALIZER,
        .most_threads = MIN(usable_cores(), MOST_THREADS),
        .spool_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    return packer;
}

void packer_free(struct packer *packer)
{
    packer_finish(packer);
    tools_free(&packer->own);
    free(packer);
}

static void give_up_entries_locked(struct packer *packer, int error)
{
    if (packer->spool_errors[SPOOL_ENTRIES] == 0 &&
        ftruncate(packer->request->spools[SPOOL_ENTRIES], 0) == 0)
        packer->spool_sizes[SPOOL_ENTRIES] = 0;
    if (packer->spool_errors[SPOOL_ENTRIES] == 0)
        packer->spool_errors[SPOOL_ENTRIES] = error;
}

void packer_give_up_entries(struct packer *packer, int error)
{
    pthread_mutex_lock(&packer->spool_lock);
    give_up_entries_locked(packer, error);
    pthread_mutex_unlock(&packer->spool_lock);
}

int packer_spool_error(struct packer *packer, enum spool spool)
{
    pthread_mutex_lock(&packer->spool_lock);
    int error = packer->spool_errors[spool];
    pthread_mutex_unlock(&packer->spool_lock);
    return error;
}

static int write_chunk(const struct packer *packer, const struct chunk *chunk, struct span packed)
{
    return reserve_pwrite(packer->request->monitor, packer->request->spools[chunk->spool],
                          packed.data, packed.len, chunk->offset);
}

static void append_to_spool(struct packer *packer, struct chunk *chunk, struct span packed)
{
    enum spool spool = chunk->spool;

    pthread_mutex_lock(&packer->spool_lock);
    chunk->offset = packer->spool_sizes[spool];

    int result = packer->spool_errors[spool] ? 0 : write_chunk(packer, chunk, packed);
    if (result < 0)
        give_up_entries_locked(packer, result);
    if (result < 0 && spool == SPOOL_MAIN)
        packer->spool_errors[spool] = write_chunk(packer, chunk, packed);
    packer->spool_sizes[spool] += packed.len;
    pthread_mutex_unlock(&packer->spool_lock);
}

static struct span pack(struct codec *codec, struct chunk *chunk, struct span text)
{
    struct span packed = codec_pack(codec, chunk->packing, text);
    struct span seen = chunk->packing == PACKING_GZIP ? packed : text;

    chunk->text_len = (uint32_t)text.len;
    chunk->packed_len = (uint32_t)packed.len;
    chunk->crc = libdeflate_crc32(0, seen.data, seen.len);
    chunk->ends_line = text.len > 0 && text.data[text.len - 1] == '\n';
    return packed;
}

static void do_work(struct packer *packer, struct tools *tools, struct work *work)
{
    struct span text = {buf_text(&work->text), work->text.len};

    if (work->redact)
        text = redact_lines(tools->redactor, text, &work->chunk->redactions);
    append_to_spool(packer, work->chunk, pack(tools->codec, work->chunk, text));
    buf_free(&work->text);
}

static bool take_work(struct packer *packer, struct work *work)
{
    pthread_mutex_lock(&packer->queue_lock);
    packer->idle_threads++;
    while (packer->queued == 0 && !packer->finishing)
        pthread_cond_wait(&packer->has_work, &packer->queue_lock);
    packer->idle_threads--;

    bool any = packer->queued > 0;
    if (any) {
        *work = packer->queue[packer->first];
        packer->first = (packer->first + 1) % QUEUE_LEN;
        packer->queued--;
        packer->queued_bytes -= work->text.len;
        pthread_cond_signal(&packer->has_room);
    }
    pthread_mutex_unlock(&packer->queue_lock);
    return any;
}

static void *thread_main(void *context)
{
    struct packer *packer = context;
    struct tools tools = tools_new(packer->request);

    for (struct work work; take_work(packer, &work);)
        do_work(packer, &tools, &work);
    tools_free(&tools);
    return NULL;
}

/* Failure is no loss: fewer threads, or this one, do the work. */
static void add_thread(struct packer *packer)
{
    pthread_attr_t small_stack;

    if (pthread_attr_init(&small_stack) != 0)
        return;
    (void)pthread_attr_setstacksize(&small_stack, MIB);
    if (pthread_create(&packer->threads[packer->thread_count], &small_stack, thread_main, packer) ==
        0)
        packer->thread_count++;
    pthread_attr_destroy(&small_stack);
}

void packer_submit(struct packer *packer, struct chunk *chunk, struct buf *text, bool redact)
{
    struct work work = {chunk, *text, redact};

    *text = (struct buf){0};
    pthread_mutex_lock(&packer->queue_lock);
    if (!packer->finishing && packer->queued >= packer->idle_threads &&
        packer->thread_count < packer->most_threads)
        add_thread(packer);

    bool threaded = packer->thread_count > 0;
    while (threaded && (packer->queued == QUEUE_LEN ||
                        packer->queued_bytes >= packer->thread_count * QUEUED_BYTES))
        pthread_cond_wait(&packer->has_room, &packer->queue_lock);
    if (threaded) {
        packer->queue[(packer->first + packer->queued++) % QUEUE_LEN] = work;
        packer->queued_bytes += work.text.len;
        pthread_cond_signal(&packer->has_work);
    }
    pthread_mutex_unlock(&packer->queue_lock);
    if (!threaded)
        do_work(packer, &packer->own, &work);
}

void packer_finish(struct packer *packer)
{
    pthread_mutex_lock(&packer->queue_lock);
    packer->finishing = true;
    pthread_cond_broadcast(&packer->has_work);
    pthread_mutex_unlock(&packer->queue_lock);
    while (packer->thread_count > 0)
        pthread_join(packer->threads[--packer->thread_count], NULL);
}

const struct chunk *packer_pack_in_memory(struct packer *packer, struct arena *arena,
                                          enum packing packing, struct span text)
{
    struct chunk *chunk = arena_alloc(arena, 1, sizeof *chunk);

    chunk->packing = packing;

    struct span packed = pack(packer->own.codec, chunk, text);
    chunk->memory = arena_strndup(arena, packed.data, packed.len);
    return chunk;
}

void packer_pack_to_spool(struct packer *packer, struct chunk *chunk, struct span text)
{
    append_to_spool(packer, chunk, pack(packer->own.codec, chunk, text));
}

size_t packer_packed_len(struct packer *packer, enum packing packing, struct span text)
{
    return codec_pack(packer->own.codec, packing, text).len;
}

int packer_read(const struct packer *packer, const struct chunk *chunk, size_t offset, void *data,
                size_t len)
{
    if (chunk->memory) {
        memcpy(data, chunk->memory + offset, len);
        return 0;
    }

    ssize_t got =
        pread_full(packer->request->spools[chunk->spool], data, len, chunk->offset + offset);
    return got < 0 ? (int)got : (size_t)got == len ? 0 : -EIO;
}

int packer_unpack(struct packer *packer, const struct chunk *chunk, struct buf *text)
{
    AUTO_FREE char *packed = xmalloc(chunk->packed_len);
    int result = chunk->text_len > 0 ? packer_read(packer, chunk, 0, packed, chunk->packed_len) : 0;

    if (result < 0 || chunk->text_len == 0)
        return result;
    return codec_unpack(packer->own.codec, chunk->packing, (struct span){packed, chunk->packed_len},
                        chunk->text_len, text);
}
