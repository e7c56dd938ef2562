/* What a file is, judged from its start. Its name does not count. */
#pragma once

#include "input.h"

enum form {
    FORM_OTHER,
    FORM_TEXT_REPORT,
    FORM_ZIP,
    FORM_TAR,
    FORM_GZIP,
    FORM_FOREIGN,  /* unpacker_for() knows it */
    FORM_MISTAKEN, /* people take it for a report; form_advice() says what to do */
};

/* Reads no further than the window. `*start` is valid until the next read. */
enum form form_of(struct input *input, struct span *start);
const char *form_advice(struct span start);
