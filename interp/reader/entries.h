/* The entries that the format gives a meaning. */
#pragma once

#define VERSION_ENTRY "version.txt"
#define POINTER_ENTRY "main_entry.txt"
#define HYPHENATED_POINTER_ENTRY "main-entry.txt"
#define MANIFEST_ENTRY "brspec_manifest.json"
#define TITLE_ENTRY "title.txt"
#define DESCRIPTION_ENTRY "description.txt"
