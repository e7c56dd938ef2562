/* Redacts and compresses blocks on all cores, into the spool files. */
#pragma once

#include "brspec/archive.h"
#include "codec.h"

/* A packed block. */
struct chunk {
    enum packing packing;
    enum spool spool;
    const char *memory; /* where it is, if not in the spool */
    uint64_t offset;
    uint32_t packed_len, text_len;
    uint32_t crc; /* of what a reader of the zip gets from it */
    uint64_t redactions;
    bool ends_line;
};

struct chunks {
    const struct chunk **items;
    size_t count;
};

/* The size of what a reader of the zip gets from it. */
static inline uint32_t chunk_entry_len(const struct chunk *chunk)
{
    return chunk->packing == PACKING_GZIP ? chunk->packed_len : chunk->text_len;
}

NEVER_NULL struct packer *packer_new(const struct archive_request *request);
void packer_free(struct packer *packer);

/* Takes over `text`, and fills in `chunk`, whose packing and spool are set, by packer_finish().
 * Waits while the threads are behind. */
void packer_submit(struct packer *packer, struct chunk *chunk, struct buf *text, bool redact);
/* Ends the threads. What is submitted later is packed at once. */
void packer_finish(struct packer *packer);

/* At once, on this thread. */
NEVER_NULL const struct chunk *packer_pack_in_memory(struct packer *packer, struct arena *arena,
                                                     enum packing packing, struct span text);
void packer_pack_to_spool(struct packer *packer, struct chunk *chunk, struct span text);
size_t packer_packed_len(struct packer *packer, enum packing packing, struct span text);

/* 0, or why a spool lost what was written to it. */
int packer_spool_error(struct packer *packer, enum spool spool);
/* Frees the disk space of the entries, for the sake of the main entry. */
void packer_give_up_entries(struct packer *packer, int error);

int packer_read(const struct packer *packer, const struct chunk *chunk, size_t offset, void *data,
                size_t len);
/* Appends the chunk's text. */
int packer_unpack(struct packer *packer, const struct chunk *chunk, struct buf *text);
