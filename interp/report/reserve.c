#include "brspec/reserve.h"

#include <sys/socket.h>

#include "brspec/fd.h"

struct request {
    int64_t fd, offset, len;
};

static bool ask_for_room(int monitor, struct request request)
{
    int answer = -EPIPE;

    return send(monitor, &request, sizeof request, MSG_NOSIGNAL) == sizeof request &&
           read_some(monitor, &answer, sizeof answer) == sizeof answer && answer == 0;
}

int reserve_pwrite(int monitor, int fd, const void *data, size_t len, uint64_t offset)
{
    int result = pwrite_all(fd, data, len, offset);

    if (result == -ENOSPC &&
        ask_for_room(monitor, (struct request){fd, (int64_t)offset, (int64_t)len}))
        result = pwrite_all(fd, data, len, offset);
    return result;
}

static int allocate(const struct request *request, const int *files, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (files[i] == request->fd)
            return fallocate(files[i], FALLOC_FL_KEEP_SIZE, request->offset, request->len) < 0
                       ? last_error()
                       : 0;
    return -EBADF;
}

int reserve_answer(int archiver, const int *files, size_t count)
{
    struct request request;
    ssize_t len = recv(archiver, &request, sizeof request, MSG_DONTWAIT);

    if (len < 0 && (errno == EAGAIN || errno == EINTR))
        return 0;
    if (len != sizeof request)
        return -EPIPE;

    int answer = allocate(&request, files, count);
    return send(archiver, &answer, sizeof answer, MSG_NOSIGNAL | MSG_DONTWAIT) < 0 ? -EPIPE : 0;
}
