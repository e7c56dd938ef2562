/* The list of a report's files. */
#pragma once

#include "brspec/reader.h"

#define HYPHENATED_POINTER_ENTRY "main-entry.txt"

void entries_add(struct reader *reader, const struct read_entry *entry);
/* Once all are added, makes reader_entry() find them. Of two with one name it finds the first. */
void entries_index(struct reader *reader);
