/* Files that the build puts into the binary: specs/ and the parts of the HTML page. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *path; /* as in the source tree */
    const char *text; /* ends with a NUL, which `len` does not count */
    size_t len;
};

/* Ends with a row whose path is NULL. */
extern const struct embedded_file embedded_files[];

const struct embedded_file *embedded_find(const char *path);
