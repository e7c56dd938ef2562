/* The content of one record. */
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#include "store.h"

int dropbox_reader_open(int folder, const struct dropbox_record *record,
                        struct dropbox_reader *reader)
{
    /* It was a regular file when it was listed, but may have been swapped since. */
    AUTO_CLOSE int fd =
        openat(folder, record->file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    struct stat status;

    if (fd < 0 || fstat(fd, &status) < 0)
        return last_error();
    if (!S_ISREG(status.st_mode))
        return -ENOENT;
    *reader = DROPBOX_NO_READER;
    if (record->form == DROPBOX_TEXT_GZ || record->form == DROPBOX_DATA_GZ)
        reader->gz = must_exist(gzdopen(take_fd(&fd), "rb"));
    else
        reader->fd = take_fd(&fd);
    return 0;
}

ssize_t dropbox_read(struct dropbox_reader *reader, void *data, size_t len)
{
    if (!reader->gz)
        return read_some(reader->fd, data, len);

    /* zlib would pass on, as it is, a file that is not gzip at all. */
    bool not_gzip = gzdirect(reader->gz);
    int got = not_gzip ? 0 : gzread(reader->gz, data, (unsigned)MIN(len, INT_MAX));
    int code;

    if (got > 0)
        return got;
    gzerror(reader->gz, &code);
    if (code == Z_ERRNO)
        return last_error();
    return code == Z_OK && !not_gzip ? 0 : -EBADMSG;
}

void dropbox_reader_close(struct dropbox_reader *reader)
{
    if (reader->gz)
        gzclose_r(reader->gz);
    reader->gz = NULL;
    close_fd(&reader->fd);
}

const char *dropbox_read_fault(int code)
{
    if (code == -EBADMSG)
        return "damaged: its gzip data is cut short or corrupt";
    return code == -ENOENT ? "trimmed before it could be read" : strerror(-code);
}
