/* Turns the files that the settings name into records, each version of a file once. */
#pragma once

#include "brspec/json.h"
#include "facts.h"
#include "probe.h"
#include "store.h"

struct recorder {
    struct dropbox *store;
    struct strv *added;   /* gets the name of each new record; may be NULL */
    json_t *handled;      /* as the history; it saves the lock, and repeating a warning */
    struct facts facts;   /* gathered for the first record */
    int failure;          /* the last one; each is logged */
    struct stall *stalls; /* one for each source */
    bool all_paths_answer;
};

struct recorder recorder_new(struct dropbox *store, struct strv *added);
void recorder_free(struct recorder *recorder);
#define AUTO_RECORDER CLEANUP(recorder_free)

/* Must come before a source's paths are touched, unless an event has just shown that they answer.
 */
void probe_sources(struct recorder *recorder);
bool source_is_usable(const struct recorder *recorder, size_t index);

enum open_files {
    TAKE_OPEN_FILES,
    /* Their writer is not done. This can bring a SIGIO, which the caller must block. */
    SKIP_OPEN_FILES,
};

void record_file(struct recorder *recorder, const struct dropbox_source *source, const char *path,
                 enum open_files open_files);
void record_sources(struct recorder *recorder, enum open_files open_files);
