/* A loop's variables can hold secrets, which a rule no longer knows once they are a part of a path.
 * A path has to be real when it is opened, so they are taken out as it goes into the report. */
#include "brspec/text.h"
#include "sections.h"

void masks_of_item(const struct item *item, struct masks *masks)
{
    for (size_t i = 0; i < item->variable_count; i++) {
        const char *value = item->variables[i].value, *shown = item->shown[i].value;

        if (!text_equal(value, shown))
            ARENA_PUSH(&masks->arena, masks->items, masks->count, (struct mask){value, shown});
    }
}

static const struct mask *longest_mask_at(const struct masks *masks, const char *text)
{
    const struct mask *longest = NULL;

    for (const struct mask *mask = masks->items; mask < masks->items + masks->count; mask++)
        if (*text == *mask->value && starts_with(text, mask->value) &&
            (!longest || strlen(mask->value) > strlen(longest->value)))
            longest = mask;
    return longest;
}

char *job_masked(const struct job *job, const char *path)
{
    struct buf masked = {0};

    if (job->masks.count == 0)
        return xstrdup(path);
    while (*path) {
        const struct mask *mask = longest_mask_at(&job->masks, path);

        if (mask)
            buf_add_text(&masked, mask->shown);
        else
            buf_add_char(&masked, *path);
        path += mask ? strlen(mask->value) : 1;
    }
    return buf_take(&masked);
}
