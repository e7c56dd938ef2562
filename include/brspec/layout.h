/* Lays a draft out as a report, and writes it. */
#pragma once

#include "brspec/answer.h"
#include "brspec/draft.h"
#include "brspec/sink.h"

/* Whether the spools have outgrown --max-size by enough to be worth pruning. */
bool draft_needs_pruning(const struct draft *draft);
/* Gives up what --max-size would cut in any case. Every chunk must be packed. */
void draft_prune(struct draft *draft);

/* On failure, the answer's message is the cause alone. */
void draft_write(struct draft *draft, struct sink *sink, struct archive_answer *answer);
