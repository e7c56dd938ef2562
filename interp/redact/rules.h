#pragma once

#include "brspec/clock.h"
#include "brspec/redact.h"
#include "brspec/regex.h"
#include "brspec/text.h"

struct rule {
    pcre2_code *regex;
    const char *replace;
    bool needs_single_lines; /* it could tell a line in a block from a line on its own */
};

struct rule_set {
    struct rule *rules;
    size_t count;
    uint32_t most_groups;
};

struct redactor {
    const struct rule_set *set;
    pcre2_match_data *match;
    pcre2_match_context *context;
    pcre2_jit_stack *stack;
    nsec_t cpu_mark;       /* from which the time budget counts */
    struct buf outputs[2]; /* each pass reads the one that the pass before wrote */
};

/* Writes `text` without its PEM private keys to `out`, if it has any. Returns their number. */
size_t private_keys_remove(struct span text, struct buf *out);
/* Where a key begins that is still open at `cut`; else `cut`. */
size_t private_key_open_at(struct span text, size_t cut);
/* Where the lines before `cut` start that an END after it would show to be a key; else `cut`. */
size_t private_key_lines_before(struct span text, size_t cut);
