/* `builtin`: collectors that need no program. */
#include <sys/klog.h>

#include "brspec/text.h"
#include "sections.h"

#define SYSLOG_ACTION_READ_ALL 3
#define SYSLOG_ACTION_SIZE_BUFFER 10

static void builtin_dmesg(struct job *job)
{
    int size = klogctl(SYSLOG_ACTION_SIZE_BUFFER, NULL, 0);

    /* The buffer does not count the prefix that each line gets. */
    size = size < 0 ? size : MIN(size, INT32_MAX / 4) * 2;
    AUTO_FREE char *text = size < 0 ? NULL : xmalloc((size_t)size);
    int len = text ? klogctl(SYSLOG_ACTION_READ_ALL, text, size) : -1;
    if (len < 0) {
        job_path_error(job, "the kernel log", errno == ENOSYS ? -ENOENT : last_error());
        job_conclude(job);
        return;
    }

    size_t skipped = (size_t)len - (size_t)MIN((uint64_t)len, job->room);
    if (skipped > 0 && text[skipped - 1] != '\n')
        job_mark_cut(job, FRAME_CUT_BEFORE);
    job_write(job, text + skipped, (size_t)len - skipped);
    if (skipped > 0)
        job_truncated(job, "truncated at max_bytes: the oldest messages are left out");
}

static void builtin_properties(struct job *job)
{
    const char *listing = job->workplace->plan->machine->properties.listing;

    if (listing && *listing) {
        job_write(job, listing, strlen(listing));
    } else {
        job_path_error(job, ANDROID_GETPROP, listing ? -ENODATA : -ENOENT);
        job_conclude(job);
    }
}

void section_builtin(struct job *job)
{
    static void (*const builtins[])(struct job *) = {
        [BUILTIN_DMESG] = builtin_dmesg,
        [BUILTIN_WAIT_CHANNELS] = builtin_wait_channels,
        [BUILTIN_PROCESS_TIMES] = builtin_process_times,
        [BUILTIN_BLOCK_STATS] = builtin_block_stats,
        [BUILTIN_PROPERTIES] = builtin_properties,
    };
    AUTO_FREE char *detail = task_detail(job->task, &job->scope);

    job_heading(job, job->task->title, detail,
                job->step->builtin == BUILTIN_DMESG ? FRAME_NEWEST_LAST : 0);
    builtins[job->step->builtin](job);
}
