/* A source may lie on a mount that never answers. So a child, which can be killed, first touches
 * all that recording it will. */
#include "probe.h"

#include <string.h>

#include "brspec/isolate.h"
#include "brspec/path.h"

#define FIRST_PAUSE (30 * SEC)
#define LONGEST_PAUSE (3600 * SEC)

/* Each path ends with a NUL. A parent that no longer reads is about to kill us. */
static void tell_parent(void *context, const char *path)
{
    (void)context;
    (void)write_all(STDOUT_FILENO, path, strlen(path) + 1);
}

static int touch_file(void *sample, const char *path, int error)
{
    AUTO_PLACE struct place place = PLACE_INIT;

    tell_parent(NULL, path);
    if (error < 0 || path_locate(path, &(struct path_policy){0}, &place) < 0 ||
        !S_ISREG(place.info.st_mode))
        return 0;

    AUTO_CLOSE int fd = open_source_file(&place);
    if (fd >= 0)
        (void)pread_full(fd, sample, SAMPLE_BYTES, 0);
    return 0;
}

static int touch_files(const void *pattern)
{
    AUTO_FREE char *sample = xmalloc(SAMPLE_BYTES);

    return path_glob(pattern, &(struct path_policy){.on_visit = tell_parent}, touch_file, sample);
}

int open_source_file(struct place *place)
{
    AUTO_CLOSE int fd = place_open(place);

    /* apport takes a crash file that has been read for one that its user has seen. */
    if (fd >= 0 && fcntl(fd, F_SETFL, O_NONBLOCK | O_NOATIME) < 0 && errno != EPERM)
        return last_error();
    return take_fd(&fd);
}

static const char *last_path(const struct buf *paths, const char *otherwise)
{
    if (paths->len == 0)
        return otherwise;

    const char *previous_end = memrchr(paths->data, '\0', paths->len - 1);
    return previous_end ? previous_end + 1 : paths->data;
}

void probe_source(const struct dropbox_source *source, struct stall *stall)
{
    AUTO_BUF struct buf paths = {0};

    if (monotonic_now() < stall->retry_at)
        return;
    if (isolate_while_talking(touch_files, source->pattern, SOURCE_PATIENCE, &paths) !=
        -ETIMEDOUT) {
        *stall = (struct stall){0};
        return;
    }
    if (stall->pause == 0)
        log_warning("%s does not answer, so %s is not recorded from there",
                    last_path(&paths, source->pattern), source->tag);
    /* Ever more rarely, since each try may leave a process that nothing can end. */
    stall->pause = MIN(MAX(2 * stall->pause, FIRST_PAUSE), LONGEST_PAUSE);
    stall->retry_at = monotonic_now() + stall->pause;
}
