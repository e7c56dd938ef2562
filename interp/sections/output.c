/* A job's output, as frames for the archiver. */
#include "brspec/text.h"
#include "brspec/units.h"
#include "sections.h"

/* Some files of /proc give all their text to the first read, or none of it. */
#define SMALLEST_READ (32 * KIB)

static void send_frame(struct job *job, struct frame frame, const void *data, size_t len)
{
    struct channel *channel = job->workplace->channel;
    size_t room;

    if (!channel) {
        /* A hook's words are a courtesy, and must not fail it. */
        if (frame.type == FRAME_BODY)
            (void)write_all(STDERR_FILENO, data, len);
        return;
    }
    frame.len = (uint32_t)MIN(len, FRAME_MOST_BYTES);
    frame.row = (uint16_t)job->row;
    memcpy(channel_reserve(channel, frame.len, &room), data, frame.len);
    channel_commit(channel, frame);
    job->has_output |= frame.type != FRAME_ACTIVITY;
}

static void send_text(struct job *job, struct frame frame, const char *text)
{
    send_frame(job, frame, text, strlen(text));
}

static void send_data(struct job *job, enum frame_type type, const char *data, size_t len)
{
    for (size_t at = 0; at < len; at += FRAME_MOST_BYTES)
        send_frame(job, (struct frame){.type = type}, data + at, len - at);
}

static enum frame_type data_type(const struct job *job)
{
    return job->in_entry ? FRAME_ENTRY_DATA : FRAME_BODY;
}

void job_heading(struct job *job, const char *title, const char *detail, uint8_t flags)
{
    AUTO_FREE char *heading = job->in_entry ? NULL : heading_text(title, detail);
    AUTO_FREE char *bare = heading_text(title, NULL);
    struct frame frame = {.type = FRAME_HEADING, .flags = flags, .number = (int64_t)strlen(bare)};

    if (heading)
        send_text(job, frame, heading);
}

void job_begin_output(struct job *job)
{
    job->room = job->workplace->channel ? job->step->max_bytes : UINT64_MAX;
    job->overflowed = false;
}

void job_mark_cut(struct job *job, enum frame_type side)
{
    send_text(job, (struct frame){.type = side}, "");
}

static void overflow(struct job *job)
{
    if (job->overflowed)
        return;
    job->overflowed = true;
    job_mark_cut(job, FRAME_CUT_AFTER);
    job_truncated(job, "truncated at max_bytes: only the first %s are kept",
                  format_size(job->step->max_bytes).text);
}

bool job_write(struct job *job, const void *data, size_t len)
{
    size_t kept = (size_t)MIN(len, job->room);

    send_data(job, data_type(job), data, kept);
    job->room -= kept;
    if (kept < len)
        overflow(job);
    return !job->overflowed;
}

bool job_printf(struct job *job, const char *format, ...)
{
    AUTO_BUF struct buf text = {0};
    va_list args;

    va_start(args, format);
    buf_vprintf(&text, format, args);
    va_end(args);
    return job_write(job, text.data, text.len);
}

ssize_t job_read_from(struct job *job, int fd)
{
    struct channel *channel = job->workplace->channel;
    char spare[4 * KIB];
    size_t room = sizeof spare;
    char *data = channel ? channel_reserve(channel, SMALLEST_READ, &room) : spare;
    /* Whatever may be kept: /dev/kmsg and its like refuse a small read. */
    ssize_t got = read_some(fd, data, room);

    if (got <= 0)
        return got;
    if (!channel)
        return job_write(job, data, (size_t)got) ? got : -EFBIG;

    uint32_t kept = (uint32_t)MIN((uint64_t)got, job->room);
    channel_commit(channel, (struct frame){kept, (uint16_t)job->row, data_type(job)});
    job->has_output = true;
    job->room -= kept;
    if (kept == got)
        return got;
    overflow(job);
    return -EFBIG;
}

void job_write_body(struct job *job, const void *data, size_t len)
{
    send_data(job, FRAME_BODY, data, len);
}

void job_begin_entry(struct job *job, const char *name, time_t modified, uint8_t flags)
{
    send_text(job, (struct frame){.type = FRAME_ENTRY_BEGIN, .flags = flags, .number = modified},
              name);
    job->in_entry = true;
}

void job_end_entry(struct job *job, uint8_t flags)
{
    send_text(job, (struct frame){.type = FRAME_ENTRY_END, .flags = flags}, "");
    job->in_entry = false;
}

void job_note(struct job *job, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    AUTO_FREE char *text = xvasprintf(format, args);
    va_end(args);
    send_text(job, (struct frame){.type = FRAME_NOTE}, text);
}

void job_note_command(struct job *job, const char *command, const char *fate)
{
    AUTO_FREE char *text = xasprintf("command '%s' %s", command, fate);

    send_text(job,
              (struct frame){.type = FRAME_NOTE,
                             .number = (int64_t)(strlen("command '") + strlen(command))},
              text);
}

void job_visit(struct job *job, const char *path)
{
    AUTO_FREE char *shown = job_masked(job, path);

    job_visit_command(job, shown, 0);
}

void job_visit_command(struct job *job, const char *command, pid_t pid)
{
    send_text(job, (struct frame){.type = FRAME_ACTIVITY, .number = pid}, command);
}
