/* One process cannot lock another's memory. But it can map the same file, and lock the same pages
 * of it there. */
#include "code_hold.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "brspec/fd.h"
#include "brspec/memory.h"
#include "brspec/privilege.h"
#include "brspec/process.h"
#include "brspec/text.h"

/* At any moment few of a starved program's pages are there to be seen, so each stands for its
 * neighbours too. */
#define STRETCH_BYTES (256 * KIB)
#define MOST_HELD (12 * MIB)
/* Of the headroom. Holding stops at the first, and all is let go at the second. */
#define LEFT_TO_OTHERS (4 * MIB)
#define TOO_LITTLE_LEFT (2 * MIB)
#define SHORTEST_INTERVAL (100 * MSEC)
/* An update reads all of /proc, so it may take only one part in this many of the time. */
#define TIME_SHARE 2
/* Bits 63 and 61 of an entry of /proc/PID/pagemap. */
#define PRESENT_FILE_PAGE (UINT64_C(5) << 61)

struct held_file {
    dev_t device;
    ino_t inode;
    char *mapping;
    size_t len;      /* in whole pages */
    bool *is_locked; /* for each stretch */
};

/* A line of /proc/PID/maps. */
struct region {
    uint64_t start, end, offset;
};

static size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

struct code_hold code_hold_new(bool is_wanted)
{
    return (struct code_hold){.due = is_wanted ? monotonic_now() + SHORTEST_INTERVAL : NEVER};
}

void code_hold_release(struct code_hold *hold)
{
    for (size_t i = 0; i < hold->count; i++) {
        (void)munmap(hold->files[i].mapping, hold->files[i].len);
        free(hold->files[i].is_locked);
    }
    free(hold->files);
    *hold = code_hold_new(false);
}

/* By way of map_files, since a program of another user could change what its path names. */
static struct held_file *file_of(struct code_hold *hold, int process, struct region region)
{
    AUTO_FREE char *link = xasprintf("map_files/%" PRIx64 "-%" PRIx64, region.start, region.end);
    AUTO_CLOSE int handle = openat(process, link, O_PATH | O_CLOEXEC);
    struct stat info;

    if (handle < 0 || fstat(handle, &info) < 0 || !S_ISREG(info.st_mode) ||
        (uint64_t)info.st_size > SIZE_MAX / 2)
        return NULL;
    for (size_t i = 0; i < hold->count; i++)
        if (hold->files[i].device == info.st_dev && hold->files[i].inode == info.st_ino)
            return &hold->files[i];

    AUTO_FREE char *path = xasprintf("/proc/self/fd/%d", handle);
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    size_t len = roundup((size_t)info.st_size, page_size());
    char *mapping = fd < 0 ? MAP_FAILED : mmap(NULL, len, PROT_READ, MAP_PRIVATE, fd, 0);

    if (mapping == MAP_FAILED)
        return NULL;
    ARRAY_PUSH(hold->files, hold->count,
               (struct held_file){info.st_dev, info.st_ino, mapping, len,
                                  xcalloc(howmany(len, STRETCH_BYTES), sizeof(bool))});
    return &hold->files[hold->count - 1];
}

static void hold_stretch(struct code_hold *hold, struct held_file *file, size_t stretch,
                         uint64_t most)
{
    size_t start = stretch * STRETCH_BYTES, len = MIN(STRETCH_BYTES, file->len - start);

    if (file->is_locked[stretch] || hold->bytes + len > most)
        return;
    file->is_locked[stretch] = true;
    hold->bytes += len;
    (void)mlock(file->mapping + start, len);
}

/* Those parts of it that the process has in use. */
static void hold_region(struct code_hold *hold, struct held_file *file, int pagemap,
                        struct region region, uint64_t most)
{
    const size_t page = page_size();
    size_t start = (size_t)MIN(region.offset, file->len);
    size_t pages = (size_t)MIN(region.end - region.start, file->len - start) / page;
    AUTO_FREE uint64_t *entries = xcalloc(pages, sizeof *entries);

    if (pread_full(pagemap, entries, pages * sizeof *entries,
                   region.start / page * sizeof *entries) < 0)
        return;
    for (size_t i = 0; i < pages; i++)
        if ((entries[i] & PRESENT_FILE_PAGE) == PRESENT_FILE_PAGE)
            hold_stretch(hold, file, (start + i * page) / STRETCH_BYTES, most);
}

/* What is private and not writable is code and its constants. Data, such as a journal, is not. */
static bool parse_code_region(const char *line, struct region *region)
{
    char *at;

    region->start = strtoull(line, &at, 16);
    region->end = *at == '-' ? strtoull(at + 1, &at, 16) : 0;
    if (!starts_with(at, " r-xp ") && !starts_with(at, " r--p "))
        return false;
    region->offset = strtoull(at + strlen(" r-xp "), NULL, 16);
    return region->end > region->start;
}

static void hold_process(struct code_hold *hold, pid_t pid, uint64_t most)
{
    AUTO_FREE char *path = xasprintf("/proc/%d", pid);
    AUTO_CLOSE int process = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    AUTO_CLOSE int pagemap = process < 0 ? -1 : openat(process, "pagemap", O_RDONLY | O_CLOEXEC);
    AUTO_BUF struct buf maps = {0};

    if (pagemap < 0 || read_file_at(process, "maps", 256 * KIB, &maps) < 0)
        return;

    struct span lines = {buf_text(&maps), maps.len};
    for (size_t at = 0; at < lines.len; at = line_end(lines, at) + 1) {
        struct region region;
        struct held_file *file =
            parse_code_region(lines.data + at, &region) ? file_of(hold, process, region) : NULL;

        if (file)
            hold_region(hold, file, pagemap, region, most);
    }
}

static void hold_programs(struct code_hold *hold, uint64_t spare)
{
    AUTO_PIDS struct pids programs = {0};
    uint64_t most = MIN(hold->bytes + spare, MOST_HELD);

    (void)family_list(&(struct family){0}, &programs);
    for (size_t i = 0; i < programs.count; i++) {
        /* It can grow faster than we let go, and the machine's services must not pay for that. */
        standing_offer_to_oom_killer(programs.items[i]);
        if (hold->bytes < most)
            hold_process(hold, programs.items[i], most);
    }
}

void code_hold_update(struct code_hold *hold)
{
    nsec_t began = monotonic_now();

    if (began < hold->due)
        return;

    uint64_t headroom = memory_headroom();
    if (headroom < TOO_LITTLE_LEFT)
        code_hold_release(hold);
    hold_programs(hold, headroom - MIN(headroom, LEFT_TO_OTHERS));
    hold->due = began + MAX(SHORTEST_INTERVAL, (monotonic_now() - began) * TIME_SHARE);
}
