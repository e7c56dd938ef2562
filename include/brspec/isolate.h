/* For the few questions that must be answered outside a step, but whose answer may never come:
 * a name service, a property daemon, a path on a dead mount. */
#pragma once

#include "brspec/buf.h"
#include "brspec/clock.h"

/* Runs `ask` in a child and collects what it writes to standard output, which stays in `answer`
 * on failure too. Returns the child's exit status (what `ask` returned), or a negative errno:
 * -ETIMEDOUT when it had to be killed. */
int isolate_call(int (*ask)(const void *argument), const void *argument, nsec_t timeout,
                 struct buf *answer);

/* The same for work of any length: only so much `silence` is a timeout. */
int isolate_while_talking(int (*ask)(const void *argument), const void *argument, nsec_t silence,
                          struct buf *answer);

/* As isolate_call(), for a program, which is looked up on PATH. 127 if it cannot be run. */
int isolate_program(const char *const *argv, nsec_t timeout, struct buf *answer);

/* False if the file system of `path`, which need not exist, keeps a caller waiting this long. */
bool path_answers(const char *path, nsec_t timeout);
