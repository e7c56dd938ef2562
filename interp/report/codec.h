/* Compresses blocks of text, each on its own, into pieces that can be put end to end. */
#pragma once

#include "brspec/redact.h"

enum packing {
    PACKING_STORED,
    PACKING_DEFLATE,       /* more pieces may follow it in the same deflate stream */
    PACKING_DEFLATE_FINAL, /* it ends the stream */
    PACKING_GZIP,          /* a member of a gzip file, which the zip stores as it is */
};

/* What ends a stream of PACKING_DEFLATE pieces: an empty final block. */
#define DEFLATE_END "\x03\x00"
#define DEFLATE_END_LEN 2

/* One thread's state. */
NEVER_NULL struct codec *codec_new(int level);
void codec_free(struct codec *codec);

/* The result is `text` itself, or lives in the codec until its next use. */
struct span codec_pack(struct codec *codec, enum packing packing, struct span text);
/* Appends the `len` bytes that were packed. */
int codec_unpack(struct codec *codec, enum packing packing, struct span packed, size_t len,
                 struct buf *text);
