/* Records each source's files as they are written and closed. */
#pragma once

#include "sources.h"

struct source_watch {
    struct recorder recorder;
    int events;
    struct watched_folder *folders;
    size_t folder_count;
    struct arena arena; /* of `folders` */
    nsec_t sweep_at;    /* when an event has made a sweep due; else NEVER */
    bool warned;
};

/* Watches the folders that exist by now, and records what no event has told of. */
void source_watch_sweep(struct source_watch *watch);
/* For when `events` is readable. */
int source_watch_read(struct source_watch *watch, struct error *error);
void source_watch_free(struct source_watch *watch);
