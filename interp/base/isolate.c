#include "brspec/isolate.h"

#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <sys/wait.h>

#include "brspec/fd.h"
#include "brspec/path.h"

#define ANSWER_LIMIT (16 * MIB)
#define TIME_TO_DIE (100 * MSEC)

struct patience {
    nsec_t deadline;
    nsec_t renewal; /* what each write of the child's gains it, from then on */
};

static _Noreturn void answer_in_child(int (*ask)(const void *), const void *argument, int pipe_end)
{
    sigset_t none;

    sigemptyset(&none);
    if (setpgid(0, 0) < 0 || prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 ||
        sigprocmask(SIG_SETMASK, &none, NULL) < 0 || dup2(pipe_end, STDOUT_FILENO) < 0 ||
        silence_fd(STDIN_FILENO) < 0 || silence_fd(STDERR_FILENO) < 0)
        _exit(126);
    close_other_fds(NULL, 0);
    _exit(ask(argument));
}

static int read_answer(int fd, struct patience *patience, struct buf *answer)
{
    while (answer->len < ANSWER_LIMIT) {
        int result = wait_for_fd(fd, POLLIN, patience->deadline);
        ssize_t got = result < 0 ? result : read_some(fd, buf_reserve(answer, 4 * KIB), 4 * KIB);

        if (got <= 0)
            return (int)got;
        buf_set_len(answer, answer->len + (size_t)got);
        patience->deadline = MAX(patience->deadline, monotonic_now() + patience->renewal);
        if (monotonic_now() >= patience->deadline)
            return -ETIMEDOUT;
    }
    return -EFBIG;
}

/* SIGCHLD must be blocked. */
static bool reap_by(pid_t child, nsec_t deadline, const sigset_t *sigchld, int *status)
{
    for (;;) {
        pid_t reaped = waitpid(child, status, WNOHANG);
        struct timespec left = timespec_of(deadline - monotonic_now());

        if (reaped != 0)
            return reaped == child;
        if (sigtimedwait(sigchld, NULL, &left) < 0 && errno != EINTR)
            return false;
    }
}

static int await_child(pid_t child, int fd, struct patience patience, const sigset_t *sigchld,
                       struct buf *answer)
{
    int result = read_answer(fd, &patience, answer);
    int status;

    if (result == 0 && reap_by(child, patience.deadline, sigchld, &status))
        return WIFEXITED(status) ? WEXITSTATUS(status) : -EINTR;
    if (kill(-child, SIGKILL) < 0)
        kill(child, SIGKILL);
    /* One that even this does not end is left behind. */
    reap_by(child, monotonic_now() + TIME_TO_DIE, sigchld, &status);
    return result < 0 ? result : -ETIMEDOUT;
}

static int isolate(int (*ask)(const void *argument), const void *argument, struct patience patience,
                   struct buf *answer)
{
    sigset_t sigchld, old_mask;
    int ends[2];

    sigemptyset(&sigchld);
    sigaddset(&sigchld, SIGCHLD);
    if (pipe2(ends, O_CLOEXEC) < 0)
        return last_error();
    AUTO_CLOSE int reader = ends[0];
    AUTO_CLOSE int writer = ends[1];
    if (sigprocmask(SIG_BLOCK, &sigchld, &old_mask) < 0)
        return last_error();

    pid_t child = fork();
    if (child == 0)
        answer_in_child(ask, argument, writer);
    close_fd(&writer);
    int result = child < 0 ? last_error() : await_child(child, reader, patience, &sigchld, answer);

    /* We may have taken a SIGCHLD that was about one of the caller's own children. */
    if (raise(SIGCHLD) != 0 || sigprocmask(SIG_SETMASK, &old_mask, NULL) < 0)
        return last_error();
    return result;
}

int isolate_call(int (*ask)(const void *argument), const void *argument, nsec_t timeout,
                 struct buf *answer)
{
    return isolate(ask, argument, (struct patience){monotonic_now() + timeout}, answer);
}

int isolate_while_talking(int (*ask)(const void *argument), const void *argument, nsec_t silence,
                          struct buf *answer)
{
    return isolate(ask, argument, (struct patience){monotonic_now() + silence, silence}, answer);
}

static int exec_program(const void *argument)
{
    char *const *argv = argument;

    execvp(argv[0], argv);
    return 127;
}

int isolate_program(const char *const *argv, nsec_t timeout, struct buf *answer)
{
    return isolate_call(exec_program, argv, timeout, answer);
}

/* No cache answers statvfs(), as one may stat(). */
static int ask_file_system(const void *path)
{
    AUTO_FREE char *parent = path_parent(path);
    struct statvfs space;

    return statvfs(path, &space) < 0 && statvfs(parent, &space) < 0;
}

bool path_answers(const char *path, nsec_t timeout)
{
    AUTO_BUF struct buf nothing = {0};

    return isolate_call(ask_file_system, path, timeout, &nothing) != -ETIMEDOUT;
}
