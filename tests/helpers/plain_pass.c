/* The least that any collector must do on a busy machine: it copies cmdline and status of each
 * process, stat and wchan of each thread, and the target of each descriptor to standard output. */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static void put(const char *text, ssize_t len)
{
    if (len > 0 && (fwrite(text, (size_t)len, 1, stdout) != 1 || putchar('\n') == EOF))
        _exit(1);
}

static void copy_file(int folder, const char *item, const char *name)
{
    char path[300], text[8192];

    snprintf(path, sizeof path, "%s/%s", item, name);

    int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return;
    put(text, read(fd, text, sizeof text));
    close(fd);
}

static void for_each_number(int parent, const char *item, const char *name,
                            void (*visit)(int folder, const char *number))
{
    char path[300];

    snprintf(path, sizeof path, "%s/%s", item, name);

    int fd = openat(parent, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (!folder)
        return;
    for (const struct dirent *found; (found = readdir(folder));)
        if (found->d_name[0] >= '0' && found->d_name[0] <= '9')
            visit(fd, found->d_name);
    closedir(folder);
}

static void visit_thread(int tasks, const char *tid)
{
    copy_file(tasks, tid, "stat");
    copy_file(tasks, tid, "wchan");
}

static void visit_descriptor(int descriptors, const char *number)
{
    char target[4096];

    put(target, readlinkat(descriptors, number, target, sizeof target));
}

static void visit_process(int proc, const char *pid)
{
    copy_file(proc, pid, "cmdline");
    copy_file(proc, pid, "status");
    for_each_number(proc, pid, "task", visit_thread);
    for_each_number(proc, pid, "fd", visit_descriptor);
}

int main(void)
{
    for_each_number(AT_FDCWD, "", "proc", visit_process);
    return fflush(stdout) != 0;
}
