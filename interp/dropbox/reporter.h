/* Collects a report for a record, one at a time, by running `brspec run`. */
#pragma once

#include "store.h"

struct reporter {
    const struct dropbox_report_rules *rules;
    pid_t child;      /* 0 when no report is being collected */
    int output;       /* the child's standard output */
    nsec_t not_until; /* the end of the cooldown */
    char *waiting_tag, *waiting_record;
};

/* During the cooldown it does nothing. After it, one request can wait for a running report. */
void reporter_request(struct reporter *reporter, const char *tag, const char *record_path);
/* For SIGCHLD. */
void reporter_reap(struct reporter *reporter);
/* Has a running report end early, and waits for it. */
void reporter_stop(struct reporter *reporter);

/* ledger.c: notes a report in `folder` as ours, and removes ours beyond the `keep` newest. */
int ledger_add(const char *folder, const char *report, uint64_t keep, struct error *error);
