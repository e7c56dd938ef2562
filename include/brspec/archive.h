/* The archiver: it turns the workers' frames and the monitor's outcomes into a report. */
#pragma once

#include "brspec/channel.h"
#include "brspec/outcome.h"
#include "brspec/plan.h"

enum report_format {
    FORMAT_2_0,
    FORMAT_1_0,
    FORMAT_0,
    FORMAT_TEXT
};

/* By enum report_format, then NULL. */
extern const char *const report_format_names[];

/* Whether the main entry is all there is. */
static inline bool report_format_is_flat(enum report_format format)
{
    return format == FORMAT_0 || format == FORMAT_TEXT;
}

struct report_options {
    enum report_format format;
    const char *title, *description; /* may be NULL */
    int level;                       /* of compression, 0 to 9 */
    uint64_t max_size;               /* 0: no limit */
};

enum archive_result {
    ARCHIVE_FAILED,
    ARCHIVE_WRITTEN,
    ARCHIVE_TEXT_ONLY, /* the zip failed, and the file holds the main entry */
};

/* Memory that the monitor shares with the archiver alone, so that it never waits to tell it
 * anything. */
struct ledger {
    size_t mapped_size;
    struct outcome *rows; /* one for each section of the plan */
    uint32_t *ended;      /* rows, in the order in which they ended */
    _Atomic uint32_t ended_count;
    _Atomic bool
        fork_failed; /* threads count against the same limit, so the archiver ends its own */

    /* Final once `closed` is set. */
    _Atomic bool closed;
    nsec_t duration;
    char incomplete[128];    /* why steps were cancelled; "" if none was */
    char warnings[16 * KIB]; /* each ends with a NUL */
    size_t warnings_len;

    /* The archiver's answer, once it has exited. */
    enum archive_result result;
    struct error error;
    uint64_t report_size;
};

/* NULL, with errno set, on failure. */
struct ledger *ledger_create(size_t rows);
void ledger_destroy(struct ledger *ledger);
/* Children that are forked from now on do not get it. */
int ledger_hide(struct ledger *ledger);
void ledger_end_row(struct ledger *ledger, size_t row, const struct outcome *outcome);
void ledger_warn(struct ledger *ledger, const char *warning);

/* The main entry has a spool of its own, so that it can still be saved when the disk fills. */
enum spool {
    SPOOL_MAIN,
    SPOOL_ENTRIES,
    SPOOLS
};

struct archive_request {
    const struct plan *plan;
    const struct report_options *options;
    struct rule_set *rules; /* NULL for none */
    const struct channels *channels;
    struct ledger *ledger;
    time_t started;
    const char *main_name; /* of the main entry */
    const char *path;      /* of the report, for messages */
    int spools[SPOOLS], output;
    int monitor; /* for reserve_pwrite() */
};

/* Runs until the ledger is closed and the report is written, and answers in the ledger. */
void archive_run(const struct archive_request *request);

/* The report's name without an extension. `label` may be NULL. */
NEVER_NULL char *report_stem(const struct machine *machine, const struct rule_set *rules,
                             enum report_format format, const char *label, time_t started);
