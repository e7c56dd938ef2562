/* What records say about the machine. What it does not tell is left out or "(unknown)". */
#pragma once

#include "brspec/buf.h"

bool machine_is_android(void);
/* Build, Hardware and Kernel. */
void machine_add_headers(struct buf *headers);
/* These two are empty when they are not known. */
NEVER_NULL char *machine_boot_id(void);
NEVER_NULL char *machine_boot_reason(void);
/* The last `lines` log records, or a line that says why there are none. */
void machine_recent_log(uint64_t lines, struct buf *log);
