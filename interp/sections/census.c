#include "census.h"

#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>

#include "brspec/isolate.h"
#include "brspec/pattern.h"
#include "brspec/text.h"

#define FIRST_PATIENCE (2 * SEC)
/* Where one process hangs, many often do. */
#define LATER_PATIENCE (250 * MSEC)
#define BATCH_BYTES (32 * KIB)
#define LONGEST_COMMAND_LINE (256 * KIB)
#define LONGEST_PATH 96
#define LONGEST_FILE (64 * KIB)
#define MOST_KEPT_BYTES (4 * MIB)
#define KEPT_FOR (2 * SEC)

struct record_head {
    uint32_t len;
    enum by_product product;
};

/* A worker has one identity, and runs one step at a time. */
static struct by_product_store {
    struct buf records;
    size_t hidden;
    nsec_t good_until; /* 0 unless they are complete */
} kept[BY_PRODUCTS];

/* Shared with the child. */
struct whereabouts {
    atomic_size_t index; /* among the pids */
    atomic_uint progress, hidden;
    atomic_bool at_command_line;
};

struct census {
    struct job *job;
    const struct survey *survey;
    const struct pids *pids;
    int proc;
    struct whereabouts *where;
    size_t next;        /* where a child starts */
    pid_t silent;       /* its command line is not asked for again */
    bool has_seen_hang; /* nor is that of any process that waits in the kernel */
    bool in_child, is_over;
    size_t hidden; /* processes, once the pass is over */
    uint32_t yields;
    struct buf records; /* each after its head: yet to be sent, or to be taken */
    struct map users, policies;
};

static void add_record(struct buf *records, enum by_product product, struct span record)
{
    buf_add(records, &(struct record_head){(uint32_t)record.len, product},
            sizeof(struct record_head));
    buf_add(records, record.data, record.len);
}

static void take_record(struct census *census, enum by_product product, struct span record)
{
    const struct survey *survey = census->survey;

    if (product == survey->is)
        census->is_over = survey->take ? !survey->take(census->job, record, survey->context)
                                       : !job_write(census->job, record.data, record.len);
    else if (kept[product].records.len < MOST_KEPT_BYTES)
        add_record(&kept[product].records, product, record);
    else
        census->yields &= ~(1U << product);
}

static void take_records(struct census *census)
{
    struct buf *records = &census->records;
    size_t at = 0;

    for (struct record_head head; !census->is_over && records->len - at >= sizeof head;) {
        memcpy(&head, records->data + at, sizeof head);
        if (records->len - at - sizeof head < head.len)
            break;
        take_record(census, head.product,
                    (struct span){records->data + at + sizeof head, head.len});
        at += sizeof head + head.len;
    }
    buf_drop_front(records, at);
}

static void pass_records_on(struct census *census)
{
    if (!census->in_child) {
        take_records(census);
        return;
    }
    census->is_over |= write_all(STDOUT_FILENO, census->records.data, census->records.len) < 0;
    buf_set_len(&census->records, 0);
}

bool look_yields(const struct look *look, enum by_product product)
{
    return product == look->census->survey->is || (look->census->yields & 1U << product);
}

void look_send_as(struct look *look, enum by_product product, struct buf *line)
{
    add_record(&look->census->records, product, (struct span){buf_text(line), line->len});
    buf_set_len(line, 0);
    if (look->census->records.len >= BATCH_BYTES)
        pass_records_on(look->census);
}

void look_send(struct look *look)
{
    look_send_as(look, look->census->survey->is, &look->line);
}

void look_note_progress(struct look *look)
{
    atomic_fetch_add_explicit(&look->census->where->progress, 1, memory_order_relaxed);
}

void look_note_hidden(struct look *look)
{
    look->census->where->hidden++;
}

static void print_path(char path[static LONGEST_PATH], pid_t pid, const char *name)
{
    if (starts_with(name, "task/"))
        snprintf(path, LONGEST_PATH, "/proc/%d/task/%d/%s", pid, pid, base_name(name));
    else
        snprintf(path, LONGEST_PATH, "/proc/%d/%s", pid, name);
}

/* The few globs that can cover this file of any process. Most cannot tell one pid from another. */
static const struct path_policy *policy_for(struct census *census, const char *name)
{
    const struct strv *deny = &census->job->workplace->policy.deny;
    struct path_policy *policy = map_get(&census->policies, name);
    char path[LONGEST_PATH];

    if (policy)
        return policy;
    policy = xcalloc(1, sizeof *policy);
    print_path(path, 1, name);
    for (size_t i = 0; i < deny->count; i++)
        if (strpbrk(deny->items[i], "0123456789?[") || pattern_covers_path(deny->items[i], path))
            strv_add(&policy->deny, deny->items[i]);
    map_put(&census->policies, name, policy);
    return policy;
}

static void free_policy(void *policy)
{
    strv_free(&((struct path_policy *)policy)->deny);
    free(policy);
}

bool look_may_read(const struct look *look, const char *name)
{
    char path[LONGEST_PATH];

    print_path(path, look->process.pid, name);
    return !path_is_denied(policy_for(look->census, name), path);
}

/* These files give all their text to the first read that has room for it. */
static bool read_at_once(int folder, const char *path, struct buf *content)
{
    AUTO_CLOSE int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);

    buf_set_len(content, 0);

    char *text = buf_reserve(content, LONGEST_FILE);
    ssize_t len = fd < 0 ? -1 : read_some(fd, text, LONGEST_FILE);
    buf_set_len(content, len > 0 ? (size_t)len - (text[len - 1] == '\n') : 0);
    return len >= 0;
}

bool look_read(struct look *look, const char *name, struct buf *content)
{
    buf_set_len(content, 0);
    return look_may_read(look, name) && read_at_once(look->folder, name, content);
}

bool thread_read(const struct thread *thread, const char *name, struct buf *content)
{
    char path[48];

    snprintf(path, sizeof path, "%d/%s", thread->process.pid, name);
    return read_at_once(thread->tasks, path, content);
}

/* This reads the process's memory, and so waits for whatever holds that. */
static void read_words(struct look *look, struct buf *words)
{
    const struct process *process = &look->process;
    struct census *census = look->census;

    if (process->kernel_thread || process->pid == census->silent ||
        (census->has_seen_hang && process->state == 'D') || !look_may_read(look, "cmdline"))
        return;
    census->where->at_command_line = true;

    int result = read_file_at(look->folder, "cmdline", LONGEST_COMMAND_LINE, words);
    const char *last_end = memrchr(buf_text(words), '\0', words->len);
    /* Half a word could be half a secret, which no rule would know. */
    if (result < 0)
        buf_set_len(words, last_end ? (size_t)(last_end - words->data) : 0);
    census->where->at_command_line = false;
}

void look_add_command(struct look *look, struct buf *to, bool whole)
{
    const struct process *process = &look->process;
    AUTO_BUF struct buf words = {0};

    read_words(look, &words);

    if (!whole)
        buf_set_len(&words, strlen(buf_text(&words)));
    join_command_line(&words);
    if (words.len == 0)
        buf_printf(&words, whole || process->kernel_thread ? "[%s]" : "%s", process->name);
    buf_add_one_line(to, words.data, words.len);
}

const char *look_user(struct look *look)
{
    struct census *census = look->census;
    struct account account;
    struct stat info;
    char uid[16];

    if (fstat(look->folder, &info) < 0)
        return "?";
    snprintf(uid, sizeof uid, "%u", (unsigned)info.st_uid);

    const char *name = map_get(&census->users, uid);
    if (!name) {
        name = one_line(account_find(census->job->workplace->plan->machine, uid, &account)
                            ? account.name
                            : uid);
        map_put(&census->users, uid, name);
    }
    return name;
}

void look_at_threads(struct look *look,
                     void (*visit)(struct look *, const struct thread *, const void *context),
                     const void *context)
{
    AUTO_CLOSE int tasks = openat(look->folder, "task", O_PATH | O_DIRECTORY | O_CLOEXEC);
    AUTO_PIDS struct pids tids = {0};

    if (look->process.threads <= 1) {
        visit(look, &(struct thread){look->process, tasks}, context);
        return;
    }
    if (tasks < 0 || pids_list(tasks, ".", &tids) < 0)
        return; /* It has left. */
    for (size_t i = 0; i < tids.count && !look->census->is_over; i++) {
        struct thread thread = {.tasks = tasks};

        look_note_progress(look);
        if (process_read(tasks, tids.items[i], &thread.process) == 0)
            visit(look, &thread, context);
    }
}

static void examine_the_rest(struct census *census)
{
    struct look look = {census};

    for (size_t i = census->next; i < census->pids->count && !census->is_over; i++) {
        pid_t pid = census->pids->items[i];
        char name[16];

        census->where->index = i;
        look_note_progress(&look);
        snprintf(name, sizeof name, "%d", pid);
        look.folder = openat(census->proc, name, O_PATH | O_DIRECTORY | O_CLOEXEC);
        if (look.folder >= 0 && process_read(census->proc, pid, &look.process) == 0)
            census->survey->examine(&look, census->survey->context);
        close_fd(&look.folder);
        pass_records_on(census);
    }
    buf_free(&look.line);
}

static int examine_in_child(const void *argument)
{
    struct census census = *(const struct census *)argument;

    census.in_child = true;
    examine_the_rest(&census);
    return 0;
}

/* Returns 0 once the child is through, or why it is not. */
static int listen_to(struct census *census, struct isolated *child)
{
    struct buf *records = &census->records;

    for (unsigned progress = census->where->progress; !census->is_over;) {
        ssize_t got = isolate_read(child, buf_reserve(records, BATCH_BYTES), BATCH_BYTES);

        if (got == 0 || (got < 0 && (got != -ETIMEDOUT || census->where->progress == progress)))
            return (int)got;
        progress = census->where->progress;
        buf_set_len(records, records->len + (size_t)MAX(got, 0));
        take_records(census);
    }
    return 0;
}

/* Says where the child stopped, and has the next one go around that. */
static void step_around(struct census *census, int error)
{
    size_t index = census->where->index;
    pid_t pid = census->pids->items[index];
    bool at_command_line = atomic_exchange(&census->where->at_command_line, false);

    job_truncated(census->job, "/proc/%d" OWN_TEXT ": left out: " OWN_TEXT, pid,
                  at_command_line ? "/cmdline" : "",
                  error == -ETIMEDOUT ? "it does not answer" : "its reader was killed");
    census->silent = pid;
    census->next = at_command_line ? index : index + 1;
    census->has_seen_hang = true;
    buf_set_len(&census->records, 0);
}

static void examine_all(struct census *census)
{
    while (census->next < census->pids->count) {
        nsec_t patience = census->has_seen_hang ? LATER_PATIENCE : FIRST_PATIENCE;
        struct inquiry inquiry = {examine_in_child, census, patience, true, census->proc};
        AUTO_ISOLATED struct isolated child = NO_ISOLATED;

        census->where->index = census->next;
        /* A machine that is out of processes needs these tables most. */
        if (isolate_start(&inquiry, &child) < 0) {
            examine_the_rest(census);
            return;
        }

        int result = listen_to(census, &child);
        isolate_stop(&child);
        if (result == 0)
            return;
        step_around(census, result);
    }
}

static bool has_follower(const struct job *job)
{
    const struct tasks *tasks = &job->workplace->plan->sections;

    for (const struct task *task = tasks->items; task < tasks->items + tasks->count; task++)
        if (task->step->kind == STEP_BUILTIN && step_set_has(&task->step->follows, job->row))
            return true;
    return false;
}

static void forget(struct by_product_store *store)
{
    buf_free(&store->records);
    store->good_until = 0;
}

static void make_pass(struct census *census)
{
    struct whereabouts unshared = {0};
    struct whereabouts *where =
        mmap(NULL, sizeof *where, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    for (size_t i = 0; i < BY_PRODUCTS; i++)
        forget(&kept[i]);
    census->yields = has_follower(census->job) ? census->survey->yields : 0;
    census->where = where == MAP_FAILED ? &unshared : where;
    (where == MAP_FAILED ? examine_the_rest : examine_all)(census);
    census->hidden = census->where->hidden;
    census->where = NULL;
    if (where != MAP_FAILED)
        munmap(where, sizeof *where);

    /* What was left out has been noted in this section only. */
    for (size_t i = 0; i < BY_PRODUCTS; i++) {
        if (census->yields & 1U << i && !census->is_over && !census->has_seen_hang)
            kept[i] = (struct by_product_store){kept[i].records, census->hidden,
                                                monotonic_now() + KEPT_FOR};
        else
            forget(&kept[i]);
    }
}

bool census_take(struct job *job, const struct survey *survey)
{
    struct by_product_store *store = &kept[survey->is];
    AUTO_PIDS struct pids all = {0};
    AUTO_CLOSE int proc = -1;

    if (!open_processes(job, &proc, &all))
        return false;

    struct census census = {job, survey, survey->only ? survey->only : &all, proc};
    if (monotonic_now() < store->good_until) {
        census.records = store->records;
        census.hidden = store->hidden;
        *store = (struct by_product_store){0};
        take_records(&census);
    } else {
        make_pass(&census);
    }
    note_hidden_processes(job, census.hidden);
    buf_free(&census.records);
    map_free_values(&census.users, free);
    map_free_values(&census.policies, free_policy);
    return true;
}
