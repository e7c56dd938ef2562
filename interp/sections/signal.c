/* The `signal` action: ask a process to dump its state, and collect the file that it writes. */
#include <limits.h>
#include <poll.h>
#include <stdalign.h>
#include <sys/inotify.h>

#include "brspec/text.h"
#include "sections.h"

#define DEFAULT_WAIT (5 * SEC)

static bool is_brspec(const struct job *job, const struct process *process)
{
    return process->pid == job->workplace->monitor || process->parent == job->workplace->monitor;
}

static int watch_folder_of(const char *path)
{
    AUTO_FREE char *folder = path_parent(path);
    AUTO_CLOSE int watch = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);

    if (watch < 0 || inotify_add_watch(watch, folder, IN_CLOSE_WRITE | IN_MOVED_TO) < 0)
        return last_error();
    return take_fd(&watch);
}

static int wait_until_written(int watch, const char *name, nsec_t deadline)
{
    alignas(struct inotify_event) char events[4 * KIB];

    while (monotonic_now() < deadline) {
        int result = wait_for_fd(watch, POLLIN, deadline);
        ssize_t len = result < 0 ? result : read_some(watch, events, sizeof events);

        if (len < 0 && len != -EAGAIN)
            return (int)len;
        for (ssize_t at = 0; at < len;) {
            const struct inotify_event *event = (const void *)(events + at);

            if (event->len > 0 && text_equal(event->name, name))
                return 0;
            at += (ssize_t)(sizeof *event + event->len);
        }
    }
    return -ETIMEDOUT;
}

static enum status count_failure(struct job *job, enum status status, char *problem)
{
    job_note(job, "%s", problem);
    job_count(job, status, problem);
    free(problem);
    return status;
}

enum status signal_and_collect(struct job *job, const struct item *item,
                               struct file_request request)
{
    const struct loop *loop = &job->step->loop;
    nsec_t wait = loop->each_timeout > 0 ? loop->each_timeout : DEFAULT_WAIT;

    if (is_brspec(job, item->process))
        return STATUS_OK;

    AUTO_FREE char *path =
        loop->action.collect ? job_expand(job, loop->action.collect, TEMPLATE_TEXT) : NULL;
    AUTO_CLOSE int watch = -1;
    if (path) {
        job_visit(job, path);
        watch = watch_folder_of(path);
        if (watch < 0)
            return job_path_error(job, path, watch);
    }

    int result = process_signal(item->proc, item->process, loop->action.signal);
    if (result == -ESRCH)
        return STATUS_OK;
    if (result < 0)
        return count_failure(job, STATUS_FAILED,
                             xasprintf("%s: cannot signal it: %s", item->label, strerror(-result)));
    if (!path) {
        AUTO_FREE char *label = one_line(item->label);

        job_printf(job, "signalled %s\n", label);
        job_count(job, STATUS_OK, NULL);
        return STATUS_OK;
    }

    result = wait_until_written(watch, base_name(path), monotonic_now() + wait);
    if (result == -ETIMEDOUT)
        return count_failure(job, STATUS_TIMEOUT,
                             xasprintf("%s: Timed out after %.1fs, waiting for %s to write it",
                                       path, seconds_of(wait), item->label));
    request.path = path;
    request.may_vanish = false;
    return result < 0 ? job_path_error(job, path, result) : collect_path(job, &request);
}
