/* How much memory this process can count on, by the machine and by each cgroup above it. */
#pragma once

#include "brspec/buf.h"
#include "brspec/clock.h"

struct memory_gauge {
    struct strv limited_cgroups; /* the folders of those that have a limit */
    bool is_unified;
    char *pressure; /* the file that tells of our own stalls */
};

void memory_gauge_init(struct memory_gauge *gauge);
void memory_gauge_free(struct memory_gauge *gauge);

/* In bytes, with what can be reclaimed. UINT64_MAX if nothing tells. */
uint64_t memory_available(const struct memory_gauge *gauge);
/* How long tasks have waited for memory so far. 0 if nothing tells. */
nsec_t memory_stalled(const struct memory_gauge *gauge);
