/* The built-in tables of wait channels and of process times, in the columns that readers expect. */
#include <stdio.h>

#include "brspec/text.h"
#include "sections.h"

/* The first word of its command line, or its name in brackets. */
static char *display_name(struct job *job, const struct process *process)
{
    AUTO_BUF struct buf words = {0};

    /* One that is stuck in the kernel may hold the lock that reading its memory needs. */
    if (!process->kernel_thread && process->state != 'D')
        read_command_line(job, process->pid, &words);
    if (!*buf_text(&words)) {
        buf_set_len(&words, 0);
        buf_printf(&words, process->kernel_thread ? "[%s]" : "%s", process->name);
    }
    return one_line(buf_text(&words));
}

static void for_each_process(struct job *job,
                             bool (*print)(struct job *, int proc, const struct process *))
{
    AUTO_PIDS struct pids pids = {0};
    AUTO_CLOSE int proc = -1;

    if (!open_processes(job, &proc, &pids))
        return;
    for (size_t i = 0; i < pids.count; i++) {
        struct process process;

        if (process_read(proc, pids.items[i], &process) == 0 && !print(job, proc, &process))
            return;
    }
}

static bool print_wait_channel(struct job *job, pid_t pid, pid_t tid, const char *name)
{
    AUTO_BUF struct buf channel = {0};
    const char *indent = tid == pid ? "" : "   ";
    AUTO_FREE char *path = tid == pid ? xasprintf("/proc/%d/wchan", pid)
                                      : xasprintf("/proc/%d/task/%d/wchan", pid, tid);
    int result = read_own_file(job, path, KIB, &channel);
    if (result == -ESRCH)
        return true;
    return job_printf(job, "%-7d %s%-*s %s\n", tid, indent, 32 - (int)strlen(indent), name,
                      result < 0 ? "?" : buf_text(&channel));
}

static bool print_wait_channels(struct job *job, int proc, const struct process *process)
{
    AUTO_FREE char *name = display_name(job, process);
    AUTO_PIDS struct pids threads = {0};
    char path[32];

    if (!print_wait_channel(job, process->pid, process->pid, name))
        return false;
    if (process->threads <= 1)
        return true;

    snprintf(path, sizeof path, "%d/task", process->pid);
    AUTO_CLOSE int tasks = openat(proc, path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (tasks < 0 || pids_list(tasks, ".", &threads) < 0)
        return true; /* It has left. */
    for (size_t i = 0; i < threads.count; i++) {
        struct process thread;

        if (threads.items[i] == process->pid || process_read(tasks, threads.items[i], &thread) < 0)
            continue;

        AUTO_FREE char *thread_name = one_line(thread.name);
        if (!print_wait_channel(job, process->pid, thread.pid, thread_name))
            return false;
    }
    return true;
}

void builtin_wait_channels(struct job *job)
{
    for_each_process(job, print_wait_channels);
}

static bool print_times(struct job *job, int proc, const struct process *process)
{
    double ticks = (double)sysconf(_SC_CLK_TCK);
    uint64_t total = process->user_time + process->system_time + process->io_wait;
    AUTO_FREE char *name = total > 0 ? display_name(job, process) : NULL;
    char share[16] = "";

    (void)proc;
    if (!name)
        return true;
    if (process->io_wait > 0)
        snprintf(share, sizeof share, " %4.1f%%", 100.0 * (double)process->io_wait / (double)total);
    return job_printf(job, "%-5d %-42s %7.2f %7.2f %7.2f%s\n", process->pid, name,
                      (double)process->user_time / ticks, (double)process->system_time / ticks,
                      (double)process->io_wait / ticks, share);
}

void builtin_process_times(struct job *job)
{
    for_each_process(job, print_times);
}
