#include "entries.h"

static bool is_bookkeeping(const char *name)
{
    static const char *const names[] = {VERSION_ENTRY, POINTER_ENTRY, HYPHENATED_POINTER_ENTRY,
                                        MANIFEST_ENTRY};

    for (size_t i = 0; i < ARRAY_LEN(names); i++)
        if (text_equal(name, names[i]))
            return true;
    return false;
}

void entries_add(struct reader *reader, const struct read_entry *entry)
{
    ARRAY_PUSH(reader->entries, reader->entry_count, *entry);
}

void entries_index(struct reader *reader)
{
    for (size_t i = 0; i < reader->entry_count; i++) {
        struct read_entry *entry = &reader->entries[i];

        entry->is_bookkeeping = is_bookkeeping(entry->name);
        if (!reader_entry(reader, entry->name))
            map_put(&reader->entries_by_name, entry->name, entry);
    }
}

const struct read_entry *reader_entry(const struct reader *reader, const char *name)
{
    return map_get(&reader->entries_by_name, name);
}
