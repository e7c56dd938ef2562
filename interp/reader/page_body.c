#include "page_body.h"

#include "brspec/text.h"
#include "brspec/units.h"
#include "page.h"

#define BLOCK_LINES 200 /* page.css guesses a block's height from this */
#define LONGEST_BLOCK (256 * KIB)
#define USUAL_LINE KIB

/* The parser drops a line feed that follows <pre>, so each gets one to drop. */
static void start_block(struct body *body, const char *before)
{
    fprintf(body->out, "%s<pre>\n", before);
    body->block_lines = body->block_bytes = 0;
}

static void start_text(struct body *body)
{
    fputs(body->opening ?: "", body->out);
    start_block(body, "<div class=\"text\" tabindex=\"0\">");
    body->started = true;
}

static void write_lines(struct body *body, const char *text)
{
    if (!body->started && !text[strspn(text, " \t\n")])
        return;
    if (!body->started)
        start_text(body);
    while (*text) {
        size_t len = strcspn(text, "\n");
        bool whole = text[len] == '\n';

        if (body->block_lines == BLOCK_LINES || body->block_bytes >= LONGEST_BLOCK)
            start_block(body, "</pre>");
        len += whole;
        page_escape(body->out, text, len);
        body->block_lines += whole;
        body->block_bytes += len;
        text += len;
    }
}

static void write_until(struct body *body, uint64_t end)
{
    AUTO_BUF struct buf text = {0};
    struct input *input = body->input;

    while (input->offset < end) {
        if (body->hidden_count > 0 && body->hidden->begin <= input->offset) {
            input_skip_to(input, MIN(body->hidden->end, end));
            body->hidden++;
            body->hidden_count--;
            continue;
        }
        buf_set_len(&text, 0);
        if (!input_visible(input, body->hidden_count > 0 ? MIN(body->hidden->begin, end) : end,
                           &text))
            return;
        write_lines(body, buf_text(&text));
    }
}

/* Where the next line starts, if that is soon; else the present offset. */
static uint64_t next_line_start(struct input *input, uint64_t end)
{
    const char *data;
    size_t len = input_peek(input, USUAL_LINE, &data);
    const char *feed = memchr(data, '\n', MIN(len, USUAL_LINE));

    return MIN(input->offset + (feed ? (uint64_t)(feed + 1 - data) : 0), end);
}

static void write_head(struct body *body, struct range range)
{
    struct input *input = body->input;
    uint64_t tail = range.end - body->longest / 2;

    write_until(body, range.begin + body->longest / 2);
    write_until(body, next_line_start(input, tail));

    uint64_t head_end = input->offset;
    input_skip_to(input, tail);
    input_skip_to(input, next_line_start(input, range.end));
    if (!body->started)
        start_text(body);
    fprintf(body->out,
            "</pre><p class=\"gap\">%s left out of this page, to keep it quick. The report itself "
            "has it all.</p>",
            format_size(input->offset - head_end).text);
    start_block(body, "");
}

bool body_write(struct body *body, struct range range)
{
    body->started = false;
    input_skip_to(body->input, range.begin);
    if (range.end - range.begin > body->longest)
        write_head(body, range);
    write_until(body, range.end);
    if (body->started)
        fputs("</pre></div>", body->out);
    return body->started;
}
