#include "inside.h"

#define OVERWRITTEN '*'

struct gate *gate_new(const struct gate_rules *rules)
{
    struct gate *gate = xcalloc(1, sizeof *gate);

    gate->redactor = redactor_new(rules->redaction);
    return gate;
}

void gate_free(struct gate *gate)
{
    if (!gate)
        return;
    redactor_free(gate->redactor);
    buf_free(&gate->joined);
    free(gate);
}

bool gate_has_rules(const struct gate *gate)
{
    return gate->redactor != NULL;
}

size_t gate_settled_len(struct gate *gate, struct span raw)
{
    return redact_settled_len(gate->redactor, raw);
}

size_t gate_finished_len(struct gate *gate, struct span raw)
{
    return redact_finished_len(gate->redactor, raw);
}

static struct span apply_rules(struct gate *gate, struct span raw, struct redact_trace *trace,
                               size_t *count)
{
    uint64_t changes = 0;
    struct span shown = redact_traced(gate->redactor, raw, &changes, trace);

    if (count)
        *count += (size_t)changes;
    return shown;
}

void gate_find_hidden(struct gate *gate, struct span raw, struct buf *hidden)
{
    struct redact_trace trace = {.wants_origins = true};
    struct span shown = apply_rules(gate, raw, &trace, NULL);
    char *flags = memset(buf_reserve(hidden, raw.len), true, raw.len);

    for (size_t i = 0; i < shown.len; i++)
        if (trace.origins[i] != NO_ORIGIN)
            flags[trace.origins[i]] = false;
    buf_set_len(hidden, hidden->len + raw.len);
}

void gate_add_field(struct gate *gate, struct clean *to, struct span raw, const char *hidden,
                    size_t *count)
{
    struct redact_trace trace = {.wants_origins = hidden != NULL};
    struct span shown = gate->redactor ? apply_rules(gate, raw, &trace, count) : raw;
    bool hiding = false;

    if (!hidden || !trace.origins) {
        buf_add(&to->text, shown.data, shown.len);
        return;
    }
    for (size_t i = 0; i < shown.len; i++) {
        bool hide = trace.origins[i] != NO_ORIGIN && hidden[trace.origins[i]];

        if (!hide)
            buf_add_char(&to->text, shown.data[i]);
        else if (!hiding)
            buf_add_text(&to->text, REDACTED);
        if (hide && !hiding && count)
            ++*count;
        hiding = hide;
    }
}

struct clean *gate_field(struct gate *gate, const char *raw, size_t *count)
{
    struct clean *shown = clean_new();

    gate_add_field(gate, shown, (struct span){raw, strlen(raw)}, NULL, count);
    return shown;
}

struct clean *gate_cut_field(struct gate *gate, const char *raw)
{
    struct span text = {raw, strlen(raw)};
    struct clean *shown = clean_new();

    if (gate->redactor)
        text.len = gate_finished_len(gate, text);
    gate_add_field(gate, shown, text, NULL, NULL);
    return shown;
}

void block_free(struct block *block)
{
    for (size_t i = 0; i < block->insert_count; i++)
        clean_free(&block->inserts[i].lines);
    free(block->inserts);
    buf_free(&block->raw);
    *block = (struct block){block->treatment};
}

static struct span overwrite_secrets(struct gate *gate, struct span raw, size_t *count)
{
    struct buf *result = &gate->joined;
    size_t before = *count;

    /* Tracing costs eight bytes for each byte, and most blocks hold no secret. */
    apply_rules(gate, raw, NULL, count);
    if (*count == before)
        return raw;
    buf_set_len(result, 0);
    gate_find_hidden(gate, raw, result);
    for (size_t i = 0; i < raw.len; i++)
        result->data[i] = (char)(result->data[i] ? OVERWRITTEN : raw.data[i]);
    return (struct span){result->data, result->len};
}

/* `places` are those of the block's inserts in `shown`. */
static struct span join_inserts(struct buf *joined, const struct block *block, struct span shown,
                                const size_t *places)
{
    size_t copied = 0;

    buf_set_len(joined, 0);
    for (size_t i = 0; i < block->insert_count; i++) {
        const struct clean *lines = block->inserts[i].lines;

        buf_add(joined, shown.data + copied, places[i] - copied);

        bool has_line_end = places[i] > copied && shown.data[places[i] - 1] == '\n';
        if (!lines && has_line_end)
            buf_set_len(joined, joined->len - 1);
        /* A private key takes its line ends with it. */
        if (lines && places[i] > copied && !has_line_end)
            buf_add_char(joined, '\n');
        if (lines)
            buf_add(joined, lines->text.data, lines->text.len);
        copied = places[i];
    }
    buf_add(joined, shown.data + copied, shown.len - copied);
    return (struct span){buf_text(joined), joined->len};
}

static struct span pass_text(struct gate *gate, const struct block *block, struct span raw,
                             size_t *count)
{
    AUTO_FREE size_t *places = xcalloc(block->insert_count, sizeof *places);
    struct redact_trace trace = {places, block->insert_count};

    for (size_t i = 0; i < block->insert_count; i++)
        places[i] = block->inserts[i].at;

    struct span shown =
        gate_looks_at(gate, block->treatment) ? apply_rules(gate, raw, &trace, count) : raw;
    return block->insert_count > 0 ? join_inserts(&gate->joined, block, shown, places) : shown;
}

const struct clean *gate_block(struct gate *gate, const struct block *block, size_t *count)
{
    struct span raw = {buf_text(&block->raw), block->raw.len};
    struct span shown = gate->redactor && block->treatment == TREAT_AS_BINARY
                            ? overwrite_secrets(gate, raw, count)
                            : pass_text(gate, block, raw, count);

    gate->view.text = (struct buf){(char *)shown.data, shown.len};
    return &gate->view;
}
