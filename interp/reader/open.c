/* From a path to a main entry: what kind of file it is, and where its parts are. */
#include <ctype.h>
#include <sys/stat.h>

#include "brspec/fd.h"
#include "brspec/text.h"
#include "brspec/units.h"
#include "entries.h"
#include "input.h"
#include "manifest.h"
#include "markers.h"

#define LONGEST_NOTE (4 * KIB)
/* adb's own messages may come before the header. */
#define HEADER_WITHIN (64 * KIB)

#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const struct {
    const char *magic;
    size_t len;
    const char *what;
} lookalikes[] = {
    {MAGIC("\x1f\x8b"), "it is compressed with gzip; try 'zcat FILE | brspec ls -'"},
    {MAGIC("\3757zXZ"), "it is compressed with xz; try 'xzcat FILE | brspec ls -'"},
    {MAGIC("\x28\xb5\x2f\xfd"), "it is compressed with zstd; try 'zstdcat FILE | brspec ls -'"},
    {MAGIC("\xff\xfeP\0K\0"), "it is a zip that PowerShell's '>' has ruined by saving it as text"},
};

static int refuse_size(uint64_t limit, struct error *error)
{
    return error_set(error, -EFBIG,
                     "its unpacked size is over the limit of %s; --max-unpacked raises that",
                     format_size(limit).text);
}

/* A zip is read from its end, and the main entry more than once. */
static int spool_pipe(struct reader *reader, uint64_t limit, struct error *error)
{
    const char *folder = getenv("TMPDIR");
    AUTO_FREE char *name = xasprintf("%s/brspec-XXXXXX", folder && *folder ? folder : "/tmp");
    AUTO_FREE char *block = xmalloc(INPUT_WINDOW);
    AUTO_CLOSE int spool = mkostemp(name, O_CLOEXEC);
    ssize_t got;

    if (spool < 0 || unlink(name) < 0)
        return error_system(error, last_error(), "cannot make a copy at %s", name);
    for (reader->main_size = 0; (got = read_some(reader->fd, block, INPUT_WINDOW)) > 0;) {
        reader->main_size += (uint64_t)got;
        if (reader->main_size > limit)
            return refuse_size(limit, error);

        int result = write_all(spool, block, (size_t)got);
        if (result < 0)
            return error_system(error, result, "cannot make a copy at %s", name);
    }
    if (got < 0)
        return error_system(error, (int)got, "cannot read");
    close_fd(&reader->fd);
    reader->fd = take_fd(&spool);
    return 0;
}

static int open_file(struct reader *reader, uint64_t limit, struct error *error)
{
    struct stat facts;

    reader->fd = text_equal(reader->path, "-")
                     ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                     : open(reader->path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (reader->fd < 0 || fstat(reader->fd, &facts) < 0)
        return error_system(error, last_error(), "cannot open");
    if (S_ISFIFO(facts.st_mode) || S_ISSOCK(facts.st_mode))
        return spool_pipe(reader, limit, error);
    if (!S_ISREG(facts.st_mode))
        return error_set(error, -EINVAL, "not a bugreport: it is a %s",
                         S_ISDIR(facts.st_mode) ? "directory" : "device");
    reader->main_size = (uint64_t)facts.st_size;
    return 0;
}

static zip_t *open_as_zip(int fd, int flags, int *code)
{
    AUTO_CLOSE int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);

    *code = ZIP_ER_OPEN;
    if (copy < 0 || lseek(copy, 0, SEEK_SET) < 0)
        return NULL;

    zip_t *zip = zip_fdopen(copy, flags, code);
    if (zip)
        take_fd(&copy);
    return zip;
}

static int open_zip(struct reader *reader, uint64_t limit, struct error *error)
{
    int code;

    reader->zip = open_as_zip(reader->fd, ZIP_CHECKCONS, &code);
    if (!reader->zip) {
        /* A name that is there twice gets a message of its own. */
        reader->headers_disagree = code != ZIP_ER_EXISTS;
        reader->zip = open_as_zip(reader->fd, 0, &code);
    }
    if (!reader->zip && code == ZIP_ER_NOZIP)
        return error_set(error, -EBADMSG,
                         "the zip is cut short or damaged: there is no directory at its end");
    if (!reader->zip) {
        zip_error_t cause;

        zip_error_init_with_code(&cause, code);
        error_set(error, -EBADMSG, "the zip is damaged: %s", zip_error_strerror(&cause));
        zip_error_fini(&cause);
        return -EBADMSG;
    }

    uint64_t total = 0;
    zip_stat_t facts;
    for (uint64_t i = 0; zip_stat_index(reader->zip, i, 0, &facts) == 0; i++) {
        if (__builtin_add_overflow(total, facts.size, &total) || total > limit)
            return refuse_size(limit, error);
        entries_add(reader, &(struct read_entry){facts.name, i, facts.size, facts.mtime});
    }
    entries_index(reader);
    return 0;
}

/* Leaves `*note` alone if there is no such entry. */
static int read_note(struct reader *reader, const char *name, const char **note,
                     struct error *error)
{
    AUTO_BUF struct buf content = {0};
    const struct read_entry *entry = reader_entry(reader, name);

    if (!entry)
        return 0;
    int result = input_read_entry(reader, entry, LONGEST_NOTE, &content, error);
    if (result < 0)
        return result;

    const char *text = buf_text(&content);
    size_t len = strlen(text);
    while (len > 0 && isspace((unsigned char)text[len - 1]))
        len--;
    *note = arena_strndup(&reader->arena, text, len);
    return 0;
}

static int find_main_entry(struct reader *reader, struct error *error)
{
    const char *name = NULL;
    int result = read_note(reader, VERSION_ENTRY, &reader->version, error);

    if (result == 0)
        result = read_note(reader, POINTER_ENTRY, &name, error);
    if (result == 0 && !name)
        result = read_note(reader, HYPHENATED_POINTER_ENTRY, &name, error);
    if (result < 0)
        return result;
    if (reader->version && !name)
        return error_set(error, -EBADMSG,
                         "not a whole bugreport: it has " VERSION_ENTRY " but no " POINTER_ENTRY);
    if (name && !reader_entry(reader, name))
        return error_set(error, -EBADMSG, POINTER_ENTRY " names '%s', which is not in the zip",
                         name);
    if (reader->entry_count == 0)
        return error_set(error, -EBADMSG, "not a bugreport: the zip is empty");

    reader->main = name ? reader_entry(reader, name) : &reader->entries[0];
    reader->main_size = reader->main->size;
    return 0;
}

/* For a file that has nothing else to say that it is a report. */
static int expect_header(const struct reader *reader, struct error *error)
{
    AUTO_INPUT struct input input;
    const char *data;

    input_open_main(&input, reader, error);
    size_t len = input_peek(&input, HEADER_WITHIN, &data);
    if (input.failure < 0)
        return input.failure;
    for (const char *at = data; (at = memmem(at, len - (size_t)(at - data), MAGIC(HEADER_MARK)));
         at++)
        if (at == data || at[-1] == '\n')
            return 0;
    if (reader->zip)
        return error_set(error, -EBADMSG,
                         "not a bugreport: the zip has no " VERSION_ENTRY
                         ", and its first entry, '%s', has no '== dumpstate:' header",
                         reader->main->name);
    return error_set(error, -EBADMSG,
                     "not a bugreport: it is no zip, and has no '== dumpstate:' header");
}

static int open_zipped(struct reader *reader, uint64_t limit, struct error *error)
{
    int result = open_zip(reader, limit, error);

    if (result == 0)
        result = find_main_entry(reader, error);
    if (result < 0)
        return result;
    if (reader->version) {
        manifest_load(reader);
        return 0;
    }
    reader->version = "0";
    return expect_header(reader, error);
}

int reader_open(struct reader *reader, const char *path, uint64_t unpacked_limit,
                struct error *error)
{
    char magic[8] = "";

    reader->path = path;
    int result = open_file(reader, unpacked_limit, error);
    if (result < 0)
        return result;

    ssize_t got = pread_full(reader->fd, magic, sizeof magic, 0);
    if (got < 0)
        return error_system(error, (int)got, "cannot read");
    if (got == 0)
        return error_set(error, -EBADMSG, "not a bugreport: it is empty");
    if (memcmp(magic, "PK\3\4", 4) == 0 || memcmp(magic, "PK\5\6", 4) == 0)
        return open_zipped(reader, unpacked_limit, error);
    for (size_t i = 0; i < ARRAY_LEN(lookalikes); i++)
        if (memcmp(magic, lookalikes[i].magic, lookalikes[i].len) == 0)
            return error_set(error, -EBADMSG, "not a bugreport: %s", lookalikes[i].what);
    if (reader->main_size > unpacked_limit)
        return refuse_size(unpacked_limit, error);
    reader->version = "text";
    return expect_header(reader, error);
}

void reader_close(struct reader *reader)
{
    if (reader->zip)
        zip_discard(reader->zip);
    close_fd(&reader->fd);
    manifest_forget(reader);
    free(reader->bodies);
    free(reader->entries);
    map_free(&reader->entries_by_name);
    strv_free(&reader->mismatches);
    arena_free(&reader->arena);
    *reader = (struct reader)READER_INIT;
}
