/* A loop's variables are collected text, and turn up in headings, notes and entry names: cut up,
 * or beside other words, where a rule no longer knows them. So each is redacted as it was found,
 * and the result stands for it wherever brspec itself writes it. */
#include "brspec/redact.h"
#include "brspec/text.h"
#include "sections.h"

static void add_mask(struct masks *masks, const char *value, const char *shown)
{
    char *in_entry_name = arena_strdup(&masks->arena, value);

    shown = arena_strdup(&masks->arena, shown);
    ARENA_PUSH(&masks->arena, masks->items, masks->count, (struct mask){value, shown});
    if (!strchr(value, '/'))
        return;

    char *shown_in_entry_name = arena_strdup(&masks->arena, shown);
    template_flatten_slashes(in_entry_name);
    template_flatten_slashes(shown_in_entry_name);
    ARENA_PUSH(&masks->arena, masks->items, masks->count,
               (struct mask){in_entry_name, shown_in_entry_name});
}

void masks_of_item(struct redactor *redactor, const struct item *item, struct masks *masks)
{
    for (size_t i = 0; redactor && i < item->variable_count; i++) {
        const struct binding *variable = &item->variables[i];

        if (is_script_argument(variable)) {
            /* A group of the line, which came first. */
            if (masks->count > 0 && !strstr(masks->items[0].shown, variable->value))
                add_mask(masks, variable->value, REDACTED);
        } else if (!item->process || variable->value[strspn(variable->value, "0123456789")]) {
            AUTO_FREE char *shown = redact_text(redactor, variable->value);

            if (!text_equal(shown, variable->value))
                add_mask(masks, variable->value, shown);
        }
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

char *job_masked(const struct job *job, const char *text)
{
    struct buf masked = {0};

    if (job->masks.count == 0)
        return xstrdup(text);
    while (*text) {
        const struct mask *mask = longest_mask_at(&job->masks, text);

        if (mask)
            buf_add_text(&masked, mask->shown);
        else
            buf_add_char(&masked, *text);
        text += mask ? strlen(mask->value) : 1;
    }
    return buf_take(&masked);
}
