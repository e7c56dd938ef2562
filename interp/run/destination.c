#include "destination.h"

#include <stdio.h>
#include <sys/syscall.h>

#include "brspec/isolate.h"
#include "brspec/text.h"

#define REPORT_MODE 0600
#define MOST_NAME_ATTEMPTS 10000
#define TEMPORARY_FOLDER_PATIENCE (2 * SEC)

static char *hidden_name(void)
{
    return xasprintf(".brspec-%d-%jx.tmp", getpid(), (uintmax_t)monotonic_now());
}

static int create_hidden(int folder, const char *name)
{
    int fd = openat(folder, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, REPORT_MODE);

    return fd < 0 ? last_error() : fd;
}

static int create_nameless(int folder)
{
    AUTO_CLOSE int fd = openat(folder, ".", O_RDWR | O_TMPFILE | O_CLOEXEC, REPORT_MODE);

    if (fd >= 0)
        return take_fd(&fd);

    /* Old kernels and some file systems have no O_TMPFILE. */
    AUTO_FREE char *name = hidden_name();
    fd = create_hidden(folder, name);
    return fd >= 0 && unlinkat(folder, name, 0) < 0 ? last_error() : take_fd(&fd);
}

void destination_close_spools(struct destination *destination)
{
    for (size_t i = 0; i < SPOOLS; i++)
        close_fd(&destination->spools[i]);
}

static int create_files(struct destination *destination, int folder)
{
    int *files[] = {&destination->output, &destination->spools[SPOOL_MAIN],
                    &destination->spools[SPOOL_ENTRIES]};

    for (size_t i = 0; i < ARRAY_LEN(files); i++) {
        close_fd(files[i]);
        *files[i] = create_nameless(folder);
        if (*files[i] < 0)
            return *files[i];
    }
    /* A disk that is full already shows now, and not after all the collecting. */
    return pwrite_all(destination->spools[SPOOL_MAIN], "", 1, 0);
}

int destination_open_stream(struct destination *destination, int fd, const char *label,
                            struct error *error)
{
    const char *const folders[] = {getenv("TMPDIR"),  "/var/tmp", "/tmp",
                                   "/data/local/tmp", "/dev/shm", "."};
    int result = -ENOENT;

    destination->path = xstrdup(label);
    destination->stream = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (destination->stream < 0 || fstat(fd, &destination->replaces) < 0)
        return error_system(error, last_error(), "cannot write %s", label);

    /* A zip's headers are written twice, which a stream does not allow. */
    for (size_t i = 0; i < ARRAY_LEN(folders) && result < 0; i++) {
        bool answers = folders[i] && path_answers(folders[i], TEMPORARY_FOLDER_PATIENCE);
        AUTO_CLOSE int folder = answers ? open(folders[i], O_PATH | O_DIRECTORY | O_CLOEXEC) : -1;

        if (folder >= 0)
            result = create_files(destination, folder);
    }
    return result < 0
               ? error_system(error, result,
                              "cannot write %s: no folder takes a temporary file (set TMPDIR)",
                              label)
               : 0;
}

static void set_name(struct destination *destination, char *name)
{
    char *path = xasprintf("%.*s%s", (int)(base_name(destination->path) - destination->path),
                           destination->path, name);

    free(destination->path);
    free(destination->name);
    destination->path = path;
    destination->name = name;
}

/* NAME.zip becomes NAME-2.zip, and so on. */
static void choose_free_name(struct destination *destination)
{
    AUTO_FREE char *first = xstrdup(destination->name);
    const char *extension = strrchr(first, '.');
    struct stat info;

    for (int attempt = 2;
         extension && attempt < MOST_NAME_ATTEMPTS &&
         fstatat(destination->folder, destination->name, &info, AT_SYMLINK_NOFOLLOW) == 0;
         attempt++)
        set_name(destination,
                 xasprintf("%.*s-%d%s", (int)(extension - first), first, attempt, extension));
}

void destination_use_text_name(struct destination *destination)
{
    const char *name = destination->name;

    set_name(destination,
             xasprintf("%.*s.txt", (int)strlen(name) - (ends_with(name, ".zip") ? 4 : 0), name));
    destination->name_is_ours = true;
    choose_free_name(destination);
}

static int enter_folder(struct destination *destination, struct place *place, const char *name)
{
    if (!S_ISDIR(place->info.st_mode))
        return -ENOTDIR;
    destination->folder = place_open_as(place, O_PATH | O_DIRECTORY);
    destination->name = xstrdup(name);
    return MIN(destination->folder, 0);
}

static int aim_at_new_file(struct destination *destination, const char *path)
{
    AUTO_PLACE struct place place = PLACE_INIT;
    AUTO_FREE char *parent = path_parent(path);
    int result = *base_name(path) ? path_locate(parent, &(struct path_policy){0}, &place) : -ENOENT;

    return result < 0 ? result : enter_folder(destination, &place, base_name(path));
}

int destination_open(struct destination *destination, const char *where, const char *name,
                     struct error *error)
{
    AUTO_PLACE struct place place = PLACE_INIT;

    if (text_equal(where, "-"))
        return destination_open_stream(destination, STDOUT_FILENO, where, error);

    /* With the care of a step: root must not write through a link that another user planted. */
    int result = path_locate(where, &(struct path_policy){0}, &place);
    bool is_folder = result == 0 && S_ISDIR(place.info.st_mode);
    if (result == 0 && !is_folder && (!S_ISREG(place.info.st_mode) || place.magic_link)) {
        AUTO_CLOSE int fd = place_open_as(&place, O_WRONLY | O_APPEND);

        return fd < 0 ? error_system(error, fd, "cannot write %s", where)
                      : destination_open_stream(destination, fd, where, error);
    }

    destination->path = is_folder ? path_join(place.resolved, name) : xstrdup(where);
    destination->name_is_ours = is_folder;
    if (is_folder) {
        result = enter_folder(destination, &place, name);
    } else if (result == 0) {
        destination->folder = take_fd(&place.folder);
        destination->name = xstrdup(place.name);
        destination->replaces = place.info;
    } else if (result == -ENOENT) {
        result = aim_at_new_file(destination, where);
    }
    if (result == 0)
        result = create_files(destination, destination->folder);
    if (result < 0)
        return error_set(error, result, "cannot write %s%s: %s", is_folder ? "to " : "", where,
                         path_error_text(result));
    if (is_folder)
        choose_free_name(destination);
    return 0;
}

static int copy_output(const struct destination *destination, int to)
{
    AUTO_FREE char *block = xmalloc(256 * KIB);

    for (uint64_t offset = 0;;) {
        ssize_t len = pread_full(destination->output, block, 256 * KIB, offset);
        int result = len <= 0 ? (int)len : write_all(to, block, (size_t)len);

        if (len == 0 || result < 0)
            return result;
        offset += (uint64_t)len;
    }
}

static int seal(const struct destination *destination, int fd, const struct account *owner)
{
    /* A file system without owners or modes, such as a memory stick's, can still take the report.
     */
    if (fchmod(fd, REPORT_MODE) < 0 || (owner && fchown(fd, owner->uid, owner->gid) < 0))
        log_warning("cannot set the owner and mode of %s: %s", destination->path, strerror(errno));
    return fsync(fd) < 0 && errno != EINVAL ? last_error() : 0;
}

static int link_output(const struct destination *destination, const char *name)
{
    AUTO_FREE char *path = xasprintf("/proc/self/fd/%d", destination->output);

    if (linkat(AT_FDCWD, path, destination->folder, name, AT_SYMLINK_FOLLOW) == 0 ||
        (errno != EEXIST &&
         linkat(destination->output, "", destination->folder, name, AT_EMPTY_PATH) == 0))
        return 0;
    return last_error();
}

static int copy_to_hidden(const struct destination *destination, const char *name,
                          const struct account *owner)
{
    AUTO_CLOSE int fd = create_hidden(destination->folder, name);
    int result = fd < 0 ? fd : copy_output(destination, fd);

    return result < 0 ? result : seal(destination, fd, owner);
}

static int rename_hidden(struct destination *destination, const char *hidden)
{
    int folder = destination->folder;

    for (int attempt = 0; destination->name_is_ours && attempt < MOST_NAME_ATTEMPTS; attempt++) {
        choose_free_name(destination);
        if (linkat(folder, hidden, folder, destination->name, 0) == 0)
            return 0;
        if (errno != EEXIST)
            break; /* No hard links here; the name was free a moment ago. */
    }
    return renameat(folder, hidden, folder, destination->name) < 0 ? last_error() : 0;
}

static int give_name(struct destination *destination, const struct account *owner)
{
    int result = seal(destination, destination->output, owner);

    if (result < 0 || link_output(destination, destination->name) == 0)
        return result;

    /* The name is taken, or this file cannot be linked. */
    AUTO_FREE char *hidden = hidden_name();
    if (link_output(destination, hidden) < 0)
        result = copy_to_hidden(destination, hidden, owner);
    if (result == 0)
        result = rename_hidden(destination, hidden);
    if (unlinkat(destination->folder, hidden, 0) < 0 && errno != ENOENT)
        log_warning("cannot remove %s beside %s: %s", hidden, destination->path, strerror(errno));
    return result;
}

int destination_publish(struct destination *destination, const struct account *owner,
                        struct error *error)
{
    bool streams = destination->stream >= 0;
    int result =
        streams ? copy_output(destination, destination->stream) : give_name(destination, owner);

    if (result < 0)
        return error_system(error, result, "cannot write %s", destination->path);
    close_fd(&destination->stream);

    /* A folder that we may write to but not read cannot be synced. */
    AUTO_CLOSE int folder =
        streams ? -1 : openat(destination->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0 && fsync(folder) < 0 && errno != EINVAL)
        log_warning("cannot sync the folder of %s: %s", destination->path, strerror(errno));
    return 0;
}

int destination_reopen(const struct destination *destination)
{
    AUTO_FREE char *path = xasprintf("/proc/self/fd/%d", destination->output);
    int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0 && destination->folder >= 0)
        fd = openat(destination->folder, destination->name,
                    O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    return fd < 0 ? last_error() : fd;
}

void destination_close(struct destination *destination)
{
    destination_close_spools(destination);
    close_fd(&destination->output);
    close_fd(&destination->stream);
    close_fd(&destination->folder);
    free(destination->path);
    free(destination->name);
}
