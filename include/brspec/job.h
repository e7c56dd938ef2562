/* One step in a worker, and all that a section kind can do with it. Nothing here knows of zips or
 * schedules. The worker may be killed at any point, and what was written until then is kept. */
#pragma once

#include "brspec/channel.h"
#include "brspec/outcome.h"
#include "brspec/plan.h"

/* What is the same for all of a worker's steps. */
struct workplace {
    const struct plan *plan;
    struct redactor *redactor; /* NULL without rules */
    nsec_t run_started;        /* on the real-time clock */
    pid_t monitor;
    struct stat report; /* the file that the report will replace, if st_ino is not 0 */
    struct path_policy policy;
    struct strv environment;
    struct channel *channel; /* NULL for a hook, whose output goes to standard error */
    int input;               /* a hook's standard input, or -1 */
};

/* How the files or items of a step fared. */
struct tally {
    size_t collected, failed, timed_out, absent, denied;
    char first_problem[320];
};

/* What the report shows of a value in a path, if that holds a secret. */
struct mask {
    const char *value, *shown;
};

struct masks {
    struct mask *items;
    size_t count;
    struct arena arena;
};

struct job {
    struct workplace *workplace;
    const struct task *task;
    const struct step *step;
    size_t row;
    struct scope scope;
    const char *shown_title; /* redacted on its own, for joining to other text */

    struct outcome outcome;
    struct tally tally;
    struct masks masks;  /* of a loop's current item */
    bool could_not_fork; /* before any output, so the step can be tried again */

    uint64_t room; /* of max_bytes, for the current file or output */
    bool overflowed, in_entry, has_output;
};

/* Tests `when`, then runs the step's kind. */
void job_run(struct job *job);

/* Output. It goes to the open entry, or else to the main entry. */

/* "TITLE (DETAIL)". The first replaces the section's default heading, if it comes before any
 * output; others go into the body. `detail` may be NULL; `flags` may hold FRAME_NEWEST_LAST. */
void job_heading(struct job *job, const char *title, const char *detail, uint8_t flags);
/* Starts counting max_bytes anew, for the next file or output. */
void job_begin_output(struct job *job);
/* False once max_bytes is exceeded, which has been noted by then. */
bool job_write(struct job *job, const void *data, size_t len);
PRINTF_LIKE(2, 3) bool job_printf(struct job *job, const char *format, ...);
/* One read(), straight into the output. Returns its result, or -EFBIG past max_bytes. */
ssize_t job_read_from(struct job *job, int fd);
/* Always to the main entry, and not counted. */
void job_write_body(struct job *job, const void *data, size_t len);
void job_mark_cut(struct job *job, enum frame_type side);

/* The archiver makes the name safe and unique, and redacts inside gzip data. */
void job_begin_entry(struct job *job, const char *name, time_t modified, uint8_t flags);
void job_end_entry(struct job *job, uint8_t flags);

/* A line that starts with "*** ". */
PRINTF_LIKE(2, 3) void job_note(struct job *job, const char *format, ...);
/* "*** command 'COMMAND' FATE" */
void job_note_command(struct job *job, const char *command, const char *fate);
/* Call before touching a path, so that a timeout can name it. */
void job_visit(struct job *job, const char *path);
void job_visit_command(struct job *job, const char *command, pid_t pid);

/* Results. A step that sets none is ok. */

PRINTF_LIKE(3, 4) void job_set_status(struct job *job, enum status status, const char *format, ...);
/* Notes that something was cut or left out, and marks the step as truncated. */
PRINTF_LIKE(2, 3) void job_truncated(struct job *job, const char *format, ...);
/* Counts one file or item; `problem` is for those that are not STATUS_OK. */
void job_count(struct job *job, enum status status, const char *problem);
/* Notes a file or item that is not ok, and counts it. Returns `status`. */
PRINTF_LIKE(3, 4)
enum status job_problem(struct job *job, enum status status, const char *format, ...);
/* Notes "Error dumping PATH", and counts it as absent, denied or failed. */
enum status job_path_error(struct job *job, const char *path, int error);
/* Sets the status from the counts. */
void job_conclude(struct job *job);

NEVER_NULL char *job_expand(const struct job *job, const char *template, enum template_use use);
void job_expand_all(const struct job *job, const struct texts *templates, enum template_use use,
                    struct strv *texts);

/* Files. */

struct file_request {
    const struct action *action; /* for inlined, keep */
    const char *path;            /* as the report names it */
    const char *title;           /* of its heading; NULL for none */
    const char *entry;           /* NULL: by action->inlined */
    bool named_outright;         /* only then is a FIFO or a device opened */
    bool is_masked;              /* `path` hides a secret, and so may be another file's too */
    bool may_vanish;             /* its absence needs no note */
    uint64_t offset;             /* where to start in a regular file */
};

/* Collects one file under max_bytes, and counts it. */
enum status collect_place(struct job *job, struct place *place, const struct file_request *request);
enum status collect_path(struct job *job, const struct file_request *request);

/* Programs. */

struct program {
    struct strv argv;
    const char *shown;           /* in failure lines; NULL for the words of argv */
    const char *shown_name;      /* NULL for the first of them */
    const struct action *action; /* for its stderr and env; a script gets the variables too */
    const char *entry;           /* where its standard output goes, if not NULL */
    struct buf *capture;         /* or here, up to max_bytes */
    nsec_t timeout;              /* 0: just the step's */
};

/* Runs it to its end and notes any failure. Fills the status, reason, exit code and signal. */
void run_program(struct job *job, const struct program *program, struct outcome *result);
/* For a step that is one program: its result becomes the step's. */
void run_sole_program(struct job *job, const struct program *program);

/* What every command of a worker with this identity gets. */
void environment_base(const struct machine *machine, const struct identity *identity,
                      struct strv *environment);
/* With the step's env, and that of `action` if it is a loop's. */
void environment_for(const struct job *job, const struct action *action, struct strv *environment);
NEVER_NULL const char *environment_path(const struct strv *environment);
