/* The list, beside the reports, of those that `watch` collected, oldest first. A name alone would
 * not show whose a report is, nor a time which is the oldest once the clock has been set. */
#include "brspec/path.h"
#include "brspec/text.h"
#include "reporter.h"

#define LEDGER_FILE ".brspec-watch"
#define LEDGER_MOST_BYTES (16 * MIB)

static int open_ledger(int folder)
{
    AUTO_CLOSE int fd =
        openat(folder, LEDGER_FILE, O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600);
    struct stat info;

    if (fd < 0 || fstat(fd, &info) < 0)
        return last_error();
    /* Another user's list must not choose what we remove. */
    if (!S_ISREG(info.st_mode) || info.st_uid != geteuid() || info.st_nlink != 1)
        return -EPERM;

    int result = lock_in_time(fd);
    return result < 0 ? result : take_fd(&fd);
}

static int read_present_reports(int folder, int ledger, const char *newest, struct strv *reports)
{
    AUTO_BUF struct buf text = {0};
    int result = read_to_end(ledger, LEDGER_MOST_BYTES, &text);
    char *rest;

    if (result < 0)
        return result;
    for (char *name = strtok_r(text.data, "\n", &rest); name; name = strtok_r(NULL, "\n", &rest))
        if (percent_decode(name) && !strchr(name, '/') && !text_equal(name, newest) &&
            faccessat(folder, name, F_OK, 0) == 0)
            strv_add(reports, name);
    strv_add(reports, newest);
    return 0;
}

static int update_ledger(int folder, const char *report, uint64_t keep)
{
    AUTO_CLOSE int ledger = open_ledger(folder);
    AUTO_STRV struct strv reports = {0};
    AUTO_BUF struct buf kept = {0};
    int result = ledger < 0 ? ledger : read_present_reports(folder, ledger, report, &reports);

    if (result < 0)
        return result;
    for (size_t i = 0; i < reports.count; i++) {
        if (reports.count - i > keep) {
            if (unlinkat(folder, reports.items[i], 0) == 0)
                continue;
            log_warning("cannot remove the old report %s: %s", reports.items[i], strerror(errno));
        }
        buf_add_percent_encoded(&kept, reports.items[i]);
        buf_add_char(&kept, '\n');
    }
    result = pwrite_all(ledger, kept.data, kept.len, 0);
    if (result == 0 && (ftruncate(ledger, (off_t)kept.len) < 0 || fsync(ledger) < 0))
        return last_error();
    return result;
}

int ledger_add(const char *folder, const char *report, uint64_t keep, struct error *error)
{
    AUTO_CLOSE int fd = open_folder(folder);
    int result = fd < 0 ? fd : update_ledger(fd, report, keep);

    if (result < 0)
        return error_set(error, result, "cannot update %s/" LEDGER_FILE ", so old reports stay: %s",
                         folder, path_error_text(result));
    return 0;
}
