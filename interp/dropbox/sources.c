#include "sources.h"

#include <inttypes.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <zlib.h>

#include "brspec/path.h"
#include "history.h"

#define SETTLING_SECONDS 2

/* A version of a source's file. */
struct candidate {
    const struct dropbox_source *source;
    const char *path;
    int fd;
    struct stat info;
    char *key, *fingerprint;
};

static void candidate_free(struct candidate *file)
{
    close_fd(&file->fd);
    free(file->key);
    free(file->fingerprint);
}
#define AUTO_CANDIDATE CLEANUP(candidate_free)

struct recorder recorder_new(struct dropbox *store, struct strv *added)
{
    return (struct recorder){
        .store = store,
        .added = added,
        .handled = must_exist(json_object()),
        .stalls = xcalloc(store->settings->source_count, sizeof(struct stall)),
    };
}

void recorder_free(struct recorder *recorder)
{
    json_decref(recorder->handled);
    free(recorder->stalls);
    facts_free(&recorder->facts);
}

static const struct facts *facts_of(struct recorder *recorder)
{
    if (!recorder->facts.headers)
        facts_gather(&recorder->facts);
    return &recorder->facts;
}

static void note_failure(struct recorder *recorder, int code, const struct error *error)
{
    log_error("%s", error->message);
    recorder->failure = code;
}

/* True if the store now has the record, or knows of its loss. */
static bool add_record(struct recorder *recorder, const struct dropbox_content *content)
{
    struct dropbox_receipt receipt;
    struct error error;
    int result = dropbox_add(recorder->store, content, &receipt, &error);

    if (result < 0)
        note_failure(recorder, result, &error);
    if (receipt.outcome == DROPBOX_STORED && recorder->added)
        strv_add(recorder->added, receipt.file);
    return receipt.outcome == DROPBOX_STORED || receipt.outcome == DROPBOX_DROPPED;
}

/* Takes the lock, so that two processes do not both record one thing. NULL if it cannot. */
static json_t *open_history(struct recorder *recorder)
{
    struct error error;
    int result = store_lock(recorder->store, &error);

    if (result == 0)
        return history_load(recorder->store);
    note_failure(recorder, result, &error);
    return NULL;
}

static void close_history(struct recorder *recorder, json_t *history, bool changed)
{
    struct error error;
    int result = changed ? history_save(recorder->store, history, &error) : 0;

    store_unlock(recorder->store);
    if (result < 0)
        note_failure(recorder, result, &error);
}

static bool add_candidate(struct recorder *recorder, const struct candidate *file)
{
    const struct dropbox_source *source = file->source;
    const struct facts *facts = facts_of(recorder);
    const char *reason = source->boot_reason ? facts->boot_reason : "";
    AUTO_FREE char *footer = xasprintf("\nBoot info:\nLast boot reason: %s\n", reason);
    AUTO_BUF struct buf headers = {0};

    buf_add_text(&headers, facts->headers);
    dropbox_add_header(&headers, "Source", file->path);
    return add_record(recorder, &(struct dropbox_content){
                                    .tag = source->tag,
                                    .headers = buf_text(&headers),
                                    .input = file->fd,
                                    .input_name = file->path,
                                    .cut = source->cut,
                                    .footer = *reason ? footer : NULL,
                                    .log_lines = source->log_lines,
                                });
}

/* Size and time alone will not do: pstore's log is a full ring each boot, on boards whose clock
 * starts at the same second each boot. And in /proc, a file's time is that of its lookup. */
static int take_fingerprint(struct candidate *file)
{
    AUTO_FREE unsigned char *sample = xmalloc(SAMPLE_BYTES);
    ssize_t len = pread_full(file->fd, sample, SAMPLE_BYTES, 0);
    struct statfs file_system;

    if (len <= 0)
        return len < 0 ? (int)len : -ENODATA;
    if (fstatfs(file->fd, &file_system) < 0)
        return last_error();

    bool timeless = file_system.f_type == PROC_SUPER_MAGIC || file_system.f_type == SYSFS_MAGIC;
    struct timespec time = timeless ? (struct timespec){0} : file->info.st_mtim;
    file->fingerprint =
        xasprintf("%" PRId64 " %" PRId64 ".%09ld %08lx", (int64_t)file->info.st_size,
                  (int64_t)time.tv_sec, time.tv_nsec, crc32(0, sample, (uInt)len));
    return 0;
}

/* -ENODATA if there is nothing to record, and -ENODEV if it is not a regular file. */
static int open_candidate(struct candidate *file)
{
    AUTO_PLACE struct place place = PLACE_INIT;
    int result = path_locate(file->path, &(struct path_policy){0}, &place);

    if (result < 0)
        return result;
    if (!S_ISREG(place.info.st_mode))
        return S_ISDIR(place.info.st_mode) ? -ENODATA : -ENODEV;
    result = open_source_file(&place);
    if (result < 0)
        return result;
    file->fd = result;
    file->info = place.info;
    return take_fingerprint(file);
}

static bool is_being_written(const struct candidate *file)
{
    /* The kernel refuses a read lease on a file that anyone has open for writing. */
    if (fcntl(file->fd, F_SETLEASE, F_RDLCK) == 0)
        return fcntl(file->fd, F_SETLEASE, F_UNLCK) < 0;
    /* Where we may not ask, a recent change is the only sign. */
    return errno == EAGAIN ||
           llabs(realtime_now() / SEC - file->info.st_mtim.tv_sec) < SETTLING_SECONDS;
}

/* Anyone may have put it there, so a file that cannot be used is no failure of ours. */
static void warn_once(struct recorder *recorder, const char *key, const char *path, int code)
{
    const char *why = code == -ENODEV ? "not a regular file" : path_error_text(code);

    if (path_is_absent(code) || code == -ENODATA || history_has_file(recorder->handled, key, why))
        return;
    log_warning("%s is not recorded: %s", path, why);
    history_set_file(recorder->handled, key, why);
}

static void forget_gone_files(struct recorder *recorder, json_t *history)
{
    if (recorder->all_paths_answer)
        recorder->all_paths_answer = history_forget_gone_files(history);
}

static void record_if_new(struct recorder *recorder, const struct candidate *file)
{
    AUTO_JSON json_t *history = open_history(recorder);

    if (!history)
        return;

    bool known = history_has_file(history, file->key, file->fingerprint);
    bool added = !known && add_candidate(recorder, file);
    if (added) {
        history_set_file(history, file->key, file->fingerprint);
        forget_gone_files(recorder, history);
    }
    if (known || added)
        history_set_file(recorder->handled, file->key, file->fingerprint);
    close_history(recorder, history, added);
}

void record_file(struct recorder *recorder, const struct dropbox_source *source, const char *path,
                 enum open_files open_files)
{
    AUTO_CANDIDATE struct candidate file = {
        .source = source, .path = path, .fd = -1, .key = history_key(source->tag, path)};
    int result = open_candidate(&file);

    if (result < 0)
        warn_once(recorder, file.key, path, result);
    else if (!history_has_file(recorder->handled, file.key, file.fingerprint) &&
             (open_files == TAKE_OPEN_FILES || !is_being_written(&file)))
        record_if_new(recorder, &file);
}

struct sweep {
    struct recorder *recorder;
    const struct dropbox_source *source;
    enum open_files open_files;
};

static int record_match(void *context, const char *path, int error)
{
    const struct sweep *sweep = context;
    AUTO_FREE char *key = history_key("", path);

    if (error < 0)
        warn_once(sweep->recorder, key, path, error);
    else
        record_file(sweep->recorder, sweep->source, path, sweep->open_files);
    return 0;
}

void probe_sources(struct recorder *recorder)
{
    const struct dropbox_settings *settings = recorder->store->settings;

    recorder->all_paths_answer = true;
    for (size_t i = 0; i < settings->source_count; i++) {
        if (!store_disables(recorder->store, settings->sources[i].tag))
            probe_source(&settings->sources[i], &recorder->stalls[i]);
        recorder->all_paths_answer &= !is_stalled(&recorder->stalls[i]);
    }
}

bool source_is_usable(const struct recorder *recorder, size_t index)
{
    return !store_disables(recorder->store, recorder->store->settings->sources[index].tag) &&
           !is_stalled(&recorder->stalls[index]);
}

void record_sources(struct recorder *recorder, enum open_files open_files)
{
    const struct dropbox_settings *settings = recorder->store->settings;

    forget_gone_files(recorder, recorder->handled);
    for (size_t i = 0; i < settings->source_count; i++) {
        struct sweep sweep = {recorder, &settings->sources[i], open_files};

        if (source_is_usable(recorder, i))
            path_glob(sweep.source->pattern, &(struct path_policy){0}, record_match, &sweep);
    }
}

static void record_boot(struct recorder *recorder)
{
    const struct facts *facts = facts_of(recorder);
    AUTO_JSON json_t *history = open_history(recorder);

    if (!history)
        return;

    bool restart = history_has_boot(history, facts->boot_id);
    const struct dropbox_content content = {
        .tag = restart ? "SYSTEM_RESTART" : "SYSTEM_BOOT", .headers = facts->headers, .input = -1};
    bool noted = store_disables(recorder->store, content.tag) || add_record(recorder, &content);
    history_set_boot(history, facts->boot_id);
    close_history(recorder, history, noted && !restart);
}

int dropbox_boot(struct dropbox *store, struct strv *added)
{
    AUTO_RECORDER struct recorder recorder = recorder_new(store, added);

    record_boot(&recorder);
    probe_sources(&recorder);
    record_sources(&recorder, TAKE_OPEN_FILES);
    return recorder.failure;
}
