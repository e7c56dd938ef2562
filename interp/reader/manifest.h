#pragma once

#include "brspec/reader.h"

/* If the zip has a manifest, makes a section of each of its rows. */
int manifest_load(struct reader *reader, struct error *error);
