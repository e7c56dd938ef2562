/* usage: crowd PROCESSES THREADS FILES PATH
 * Idle processes that each hold PATH open FILES times. Each prints a dot once it is complete, and
 * all end when their input closes. */
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void *wait_for_the_end(void *unused)
{
    char byte;

    (void)unused;
    _exit(read(STDIN_FILENO, &byte, 1) < 0);
}

static void be_member(long threads, long files, const char *path)
{
    pthread_attr_t small;
    pthread_t thread;

    if (pthread_attr_init(&small) != 0 ||
        pthread_attr_setstacksize(&small, (size_t)256 * 1024) != 0)
        errx(1, "cannot set the size of a stack");
    for (long i = 0; i < files; i++)
        if (open(path, O_RDONLY | O_CLOEXEC) < 0)
            err(1, "%s", path);
    for (long i = 1; i < threads; i++)
        if (pthread_create(&thread, &small, wait_for_the_end, NULL) != 0)
            errx(1, "cannot start a thread");
    if (write(STDOUT_FILENO, ".", 1) != 1 || close(STDOUT_FILENO) < 0)
        err(1, "standard output");
    wait_for_the_end(NULL);
}

int main(int argc, char **argv)
{
    if (argc != 5)
        errx(2, "usage: crowd PROCESSES THREADS FILES PATH");
    for (long left = strtol(argv[1], NULL, 10); left > 0; left--) {
        pid_t child = fork();

        if (child < 0)
            err(1, "fork");
        if (child == 0)
            be_member(strtol(argv[2], NULL, 10), strtol(argv[3], NULL, 10), argv[4]);
    }
    close(STDOUT_FILENO);
    while (wait(NULL) > 0)
        continue;
    return 0;
}
