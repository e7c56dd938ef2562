/* The built-in tables that have a line for each thread or process, in the order of their ids. */
#include <inttypes.h>

#include "brspec/text.h"
#include "census.h"

/* For a thread's file, whose text it leaves in `content`. */
struct thread_file {
    bool allowed;
    struct buf *content;
    const char *label;
};

static const char *wait_channel(const struct thread *thread, const struct thread_file *file)
{
    return file->allowed && thread_read(thread, "wchan", file->content) ? buf_text(file->content)
                                                                        : "?";
}

static bool may_read_wait_channels(const struct look *look)
{
    return look_may_read(look, "wchan") && look_may_read(look, "task/wchan");
}

/* In the columns that readers of dumpstate's reports expect. */
static void add_wait_channel(struct look *look, const struct thread *thread, const void *context)
{
    const struct thread_file *file = context;
    bool is_main = thread->process.pid == look->process.pid;
    AUTO_FREE char *name = is_main ? NULL : one_line(thread->process.name);

    buf_printf(&look->line, "%-7d %s%-*s %s\n", thread->process.pid, is_main ? "" : "   ",
               is_main ? 32 : 29, is_main ? file->label : name, wait_channel(thread, file));
    look_send(look);
}

static void examine_wait_channels(struct look *look, const void *context)
{
    AUTO_BUF struct buf content = {0};
    AUTO_BUF struct buf name = {0};

    (void)context;
    look_add_command(look, &name, false);
    look_at_threads(look, add_wait_channel,
                    &(struct thread_file){may_read_wait_channels(look), &content, buf_text(&name)});
}

void builtin_wait_channels(struct job *job)
{
    census_take(job, &(struct survey){examine_wait_channels});
}

static void examine_times(struct look *look, const void *context)
{
    const struct process *process = &look->process;
    double ticks = (double)sysconf(_SC_CLK_TCK);
    uint64_t total = process->user_time + process->system_time + process->io_wait;
    AUTO_BUF struct buf name = {0};

    (void)context;
    if (total == 0)
        return;
    look_add_command(look, &name, false);
    buf_printf(&look->line, "%-5d %-42s %7.2f %7.2f %7.2f", process->pid, buf_text(&name),
               (double)process->user_time / ticks, (double)process->system_time / ticks,
               (double)process->io_wait / ticks);
    if (process->io_wait > 0)
        buf_printf(&look->line, " %4.1f%%", 100.0 * (double)process->io_wait / (double)total);
    buf_add_char(&look->line, '\n');
    look_send(look);
}

void builtin_process_times(struct job *job)
{
    census_take(job, &(struct survey){examine_times});
}

static void add_thread(struct look *look, const struct thread *thread, const void *context)
{
    const struct process *task = &thread->process;
    const struct thread_file *file = context;
    const char *channel = wait_channel(thread, file);

    /* As ps has it, a higher PRI goes first. */
    buf_printf(&look->line,
               "%-12s %7d %7d %7d %-4s %3d %3d %3d %8" PRIu64 " %7" PRIu64 " %8s %-24s ",
               file->label, look->process.pid, task->pid, task->parent, state_column(task).text,
               39 - task->priority, task->nice, task->processor, task->virtual_bytes / KIB,
               resident_kib(task), time_column(task->user_time + task->system_time).text,
               text_equal(channel, "0") ? "-" : channel);
    buf_add_one_line(&look->line, task->name, strlen(task->name));
    buf_add_char(&look->line, '\n');
    look_send(look);
}

static void examine_threads(struct look *look, const void *context)
{
    AUTO_BUF struct buf content = {0};

    (void)context;
    look_at_threads(look, add_thread,
                    &(struct thread_file){may_read_wait_channels(look), &content, look_user(look)});
}

void builtin_threads(struct job *job)
{
    job_printf(job, "%-12s %7s %7s %7s %-4s %3s %3s %3s %8s %7s %8s %-24s %s\n", "USER", "PID",
               "TID", "PPID", "STAT", "PRI", "NI", "PSR", "VSZ", "RSS", "TIME", "WCHAN", "COMMAND");
    census_take(job, &(struct survey){examine_threads});
}

static void add_stack_if_blocked(struct look *look, const struct thread *thread,
                                 const void *context)
{
    AUTO_BUF struct buf stack = {0};

    (void)context;
    if (thread->process.state != 'D')
        return;
    buf_printf(&look->line, "/proc/%d/task/%d: Name:\t", look->process.pid, thread->process.pid);
    buf_add_one_line(&look->line, thread->process.name, strlen(thread->process.name));
    buf_printf(&look->line, "\n%s\n",
               look_may_read(look, "task/stack") && thread_read(thread, "stack", &stack)
                   ? buf_text(&stack)
                   : "(its stack cannot be read)");
    look_send(look);
}

static void examine_stacks(struct look *look, const void *context)
{
    look_at_threads(look, add_stack_if_blocked, context);
}

void builtin_blocked_stacks(struct job *job)
{
    census_take(job, &(struct survey){examine_stacks});
}
