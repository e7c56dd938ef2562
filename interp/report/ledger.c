#include <sys/mman.h>

#include "brspec/archive.h"
#include "brspec/text.h"

struct ledger *ledger_create(size_t rows)
{
    size_t size = sizeof(struct ledger) + rows * (sizeof(struct outcome) + sizeof(uint32_t));
    struct ledger *ledger =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (ledger == MAP_FAILED)
        return NULL;
    ledger->mapped_size = size;
    ledger->rows = (struct outcome *)(ledger + 1);
    ledger->ended = (uint32_t *)(ledger->rows + rows);
    return ledger;
}

void ledger_destroy(struct ledger *ledger)
{
    if (ledger)
        munmap(ledger, ledger->mapped_size);
}

int ledger_hide(struct ledger *ledger)
{
    return madvise(ledger, ledger->mapped_size, MADV_DONTFORK) < 0 ? last_error() : 0;
}

void ledger_end_row(struct ledger *ledger, size_t row, const struct outcome *outcome)
{
    ledger->rows[row] = *outcome;
    ledger->ended[ledger->ended_count] = (uint32_t)row;
    ledger->ended_count++;
}

void ledger_warn(struct ledger *ledger, const char *warning)
{
    size_t size = strlen(warning) + 1;

    if (size > sizeof ledger->warnings - ledger->warnings_len)
        return; /* Standard error has them all. */
    memcpy(ledger->warnings + ledger->warnings_len, warning, size);
    ledger->warnings_len += size;
}
