/* A disk at 100% usually still has blocks that only root may take. The archiver is not root, so it
 * asks the monitor, over a SOCK_SEQPACKET pair, to allocate each range that it is refused. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* As pwrite_all(). One thread at a time. */
int reserve_pwrite(int monitor, int fd, const void *data, size_t len, uint64_t offset);

/* Answers one request, for none but `files`, which have the same numbers in both processes. Never
 * waits for the archiver. -EPIPE once that has gone. */
int reserve_answer(int archiver, const int *files, size_t count);
