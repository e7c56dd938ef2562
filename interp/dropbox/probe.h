/* Finds out whether a source can be read without hanging. */
#pragma once

#include "brspec/dropbox.h"

/* How long one path may take. */
#define SOURCE_PATIENCE (3 * SEC)
/* What is read of a file to tell whether it is new. */
#define SAMPLE_BYTES (16 * KIB)

/* {0} while the source answers. */
struct stall {
    nsec_t pause, retry_at;
};

static inline bool is_stalled(const struct stall *stall)
{
    return stall->pause > 0;
}

/* Warns when a source stops answering. */
void probe_source(const struct dropbox_source *source, struct stall *stall);

/* As place_open(), but reading leaves no trace. */
int open_source_file(struct place *place);
