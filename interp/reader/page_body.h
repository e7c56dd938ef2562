/* Collected text on the page, in blocks that the browser lays out only as they come into view. */
#pragma once

#include "input.h"

struct body {
    FILE *out;
    struct input *input;
    uint64_t longest;           /* a longer text loses its middle */
    const struct range *hidden; /* lines that the page tells in its own way, in order */
    size_t hidden_count;
    const char *opening; /* goes before the first text, if there is any; may be NULL */

    bool started;
    size_t block_lines, block_bytes;
};

/* Returns false, and has written nothing, if there is only white space in `range`. */
bool body_write(struct body *body, struct range range);
