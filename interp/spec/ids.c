/* Steps' ids: the names by which overlays find them. */
#include "brspec/text.h"
#include "loader.h"

static const struct slot *holder_of(const struct loader *loader, const char *id)
{
    const struct slot *slot = map_get(&loader->ids, id);

    return slot && !slot->removed_by ? slot : NULL;
}

void claim_explicit_id(struct loader *loader, struct slot *slot)
{
    const struct slot *holder = holder_of(loader, slot->step.id);

    if (holder)
        LOADER_ERROR(loader, node_get(slot->own, "id")->at,
                     "repeated id '%.200s' (first at %s:%u); to change that step, use 'override'",
                     slot->step.id, holder->step.at.source->name, holder->step.at.line);
    else
        map_put(&loader->ids, slot->step.id, slot);
}

static char *id_stem(struct redactor *redactor, const struct step *step)
{
    AUTO_FREE char *written = step_written_title(step);
    AUTO_FREE char *title = redact_text(redactor, written);
    char *stem = slug_of(title);

    if (*stem)
        return stem;
    free(stem);
    return slug_of(step_kind_name(step->kind));
}

static void assign_id(struct loader *loader, struct slot *slot, const char *stem)
{
    struct arena *arena = &loader->spec->arena;
    size_t *repeats = map_get(&loader->id_repeats, stem);
    const char *id = arena_strdup(arena, stem);

    if (!repeats) {
        repeats = arena_alloc(arena, 1, sizeof *repeats);
        map_put(&loader->id_repeats, stem, repeats);
    }
    while (holder_of(loader, id) || map_get(&loader->reserved_ids, id))
        id = arena_printf(arena, "%s-%zu", stem, ++*repeats + 1);
    slot->step.id = id;
    slot->id_stem = arena_strdup(arena, stem);
    map_put(&loader->ids, id, slot);
}

void derive_id(struct loader *loader, struct slot *slot)
{
    AUTO_FREE char *stem = id_stem(loader->redactor, &slot->step);

    slot->id_source = slot->step.node;
    slot->id_rule_count = loader->spec->rule_count;
    assign_id(loader, slot, stem);
}

void redact_derived_ids(struct loader *loader)
{
    for (size_t i = 0; i < loader->loaded.count; i++) {
        struct slot *slot = loader->loaded.items[i];

        if (!slot->id_source || slot->removed_by || slot->id_rule_count == loader->spec->rule_count)
            continue;

        /* As it was then: an override changes a title, but not the id. */
        struct step original = slot->step;
        original.node = slot->id_source;
        original.kind = slot->first_kind;
        AUTO_FREE char *stem = id_stem(loader->redactor, &original);
        if (!text_equal(stem, slot->id_stem)) {
            slot->former_id = slot->step.id;
            assign_id(loader, slot, stem);
        }
    }
}

struct slot *find_slot(struct loader *loader, const struct node *id)
{
    struct slot *slot = map_get(&loader->ids, id->text);
    struct suggestion guess = {.typed = id->text};

    if (slot || !*id->text || loader->incomplete)
        return slot;

    AUTO_FREE char *as_title = slug_of(id->text);
    if (holder_of(loader, as_title))
        guess.best = as_title;
    for (size_t i = 0; i < loader->loaded.count && loader->diagnostics.count < MOST_SUGGESTIONS;
         i++)
        if (loader->loaded.items[i]->step.id && !loader->loaded.items[i]->removed_by)
            suggestion_offer(&guess, loader->loaded.items[i]->step.id);
    diagnose_unknown(&loader->diagnostics, id->at, "id", id->text, guess.best);
    return NULL;
}
