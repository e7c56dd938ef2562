/* The archiver's view of a report: sections, whose bodies and entries are streams of chunks. */
#pragma once

#include "brspec/content.h"
#include "brspec/text.h"
#include "packer.h"

#define RULE_LINE "========================================================\n"
/* Text is packed in blocks. Each starts with an empty dictionary, which costs about 1% of the size.
 */
#define BLOCK_BYTES (512 * KIB)

/* The most that is dropped of a line that lost its start. */
#define LONGEST_CUT_SECRET (64 * KIB)

enum stream_state {
    STREAM_UNDECIDED, /* an entry whose first bytes have yet to be looked at */
    STREAM_OPEN,
    STREAM_LEFT_OUT,
};

struct stream {
    struct chunks chunks; /* all that was collected */
    struct chunks kept;   /* what --max-size leaves of them */
    bool newest_last, truncated;

    /* While it is written. */
    enum stream_state state;
    enum packing packing;
    enum spool spool;
    bool redact;
    uint64_t skip;    /* drops all up to the next line, but no more than this */
    struct buf lead;  /* what that has dropped so far of a line that lost its start */
    uint64_t skipped; /* of a line that lost its start, and not yet noted */
    bool mid_line;
    bool lost_text; /* since a rule could not finish matching it */
    struct buf pending;
};

struct entry {
    struct stream stream;
    const char *original; /* the name that the worker gave, redacted */
    const char *name;     /* in the zip */
    const char *copy_of;  /* for a copied file, its name before redaction; else NULL */
    time_t modified;
    bool shared, unredacted, dropped;
    const char *left_out;  /* why, or NULL */
    struct entry *same_as; /* the copy of this file that the zip holds, if it is another */
    struct gunzip *gunzip;
};

struct section {
    const char *heading; /* these two are redacted, and one line each */
    struct buf notes;    /* that no output has followed yet */
    struct stream body;
    struct entry **entries;
    size_t entry_count;
    struct entry *open_entry;

    struct buf activity;
    pid_t activity_pid;
    bool ended, truncated;
    uint64_t bytes, redactions;
    const char *remark; /* a reason for the manifest, if the step has none */

    /* From the latest layout. */
    bool in_main_entry;
    uint64_t offset, length, cut_bytes;
};

struct archive {
    const struct archive_request *request;
    const struct plan *plan;
    struct packer *packer;
    struct redactor *redactor; /* NULL without rules */
    struct section *sections;
    const char *header;
    bool zip_failed; /* and the main entry is saved alone */
    struct arena arena;
};

static inline enum packing usual_packing(const struct archive *archive)
{
    const struct report_options *options = archive->request->options;

    return options->level == 0 && options->format != FORMAT_TEXT ? PACKING_STORED : PACKING_DEFLATE;
}

/* Redacted, and then escaped: rules are written for the text as it was. */
NEVER_NULL char *archive_line(const struct archive *archive, const char *text,
                              uint64_t *redactions);

/* stream.c */
void stream_open(const struct archive *archive, struct stream *stream, enum spool spool,
                 bool redact);
void stream_write(struct archive *archive, struct stream *stream, struct span data);
/* The text so far was cut short, and may end in a part of a secret. */
void stream_cut(const struct archive *archive, struct stream *stream);
/* No rule may take the text so far and what follows for one line. */
void stream_part(struct archive *archive, struct stream *stream);
void stream_close(struct archive *archive, struct stream *stream, bool ends_entry);
uint64_t chunks_text_len(const struct chunks *chunks);
/* Of what a reader of the zip gets. */
uint32_t chunks_crc(const struct chunks *chunks);

/* entry.c */
NEVER_NULL struct entry *entry_new(struct archive *archive, const struct step *step,
                                   const struct frame *frame, const char *name,
                                   uint64_t *redactions);
void entry_write(struct archive *archive, struct entry *entry, const struct step *step,
                 struct span data);
void entry_cut(struct archive *archive, struct entry *entry, const struct step *step);
void entry_part(struct archive *archive, struct entry *entry, const struct step *step);
/* Returns what went wrong with it, or NULL. */
const char *entry_close(struct archive *archive, struct entry *entry, const struct step *step);

static inline bool entry_is_in_report(const struct entry *entry)
{
    return !entry->left_out && !entry->dropped && !entry->same_as;
}

static inline bool entry_is_file(const struct entry *entry)
{
    return entry->copy_of && starts_with(entry->original, "FS/");
}

/* For people: a copied file's path, or else the entry's name. */
static inline const char *entry_label(const struct entry *entry)
{
    return entry->original + (entry_is_file(entry) ? strlen("FS") : 0);
}

/* The entry that holds its content, or NULL. */
static inline const struct entry *entry_in_zip(const struct entry *entry)
{
    entry = entry->same_as ? entry->same_as : entry;
    return entry_is_in_report(entry) ? entry : NULL;
}

/* intake.c. The context is the archive. */
void intake_frame(void *context, const struct frame *frame, const char *data);
void intake_end(struct archive *archive, size_t row);

/* entry_names.c */
void name_entries(struct archive *archive);

/* One member of the zip. */
struct zip_item {
    const char *name;
    time_t modified;
    struct chunks chunks;
};

/* The report as it would be written now. */
struct layout {
    struct zip_item main;
    struct zip_item *items; /* with the main entry among them; none for flat text */
    size_t count;
    struct arena arena;
};

/* header.c, main_entry.c, manifest.c, layout.c */
NEVER_NULL char *main_entry_header(const struct archive *archive);
void main_entry_lay_out(struct archive *archive, struct layout *layout);
NEVER_NULL char *manifest_text(const struct archive *archive);
void list_warnings(const struct archive *archive, struct strv *warnings);
NEVER_NULL char *log_text(const struct archive *archive);
void layout_make(struct archive *archive, struct layout *layout);
uint64_t layout_size(const struct archive *archive, const struct layout *layout);
void layout_free(struct layout *layout);

/* budget.c: lays out a report of at most --max-size. */
int layout_within_budget(struct archive *archive, struct layout *layout, struct error *error);

/* zip_writer.c */
uint64_t zip_item_overhead(const char *name);
uint64_t zip_size(const struct layout *layout);
int zip_write(const struct archive *archive, const struct layout *layout, uint64_t *size);
