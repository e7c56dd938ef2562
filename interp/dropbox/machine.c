#include "machine.h"

#include <sys/utsname.h>

#include "brspec/dropbox.h"
#include "brspec/isolate.h"
#include "brspec/logd.h"
#include "brspec/text.h"

#define GETPROP "/system/bin/getprop"
#define PATIENCE (2 * SEC)
#define FACT_MOST_BYTES (64 * KIB)

bool machine_is_android(void)
{
    return access(GETPROP, F_OK) == 0;
}

/* Each of these lookups gives an empty text when it finds nothing. */
static char *first_line(const struct buf *text)
{
    return xstrndup(buf_text(text), strcspn(buf_text(text), "\n"));
}

static char *line_of_file(const char *path)
{
    AUTO_BUF struct buf text = {0};

    return read_file_at(AT_FDCWD, path, FACT_MOST_BYTES, &text) < 0 ? xstrdup("")
                                                                    : first_line(&text);
}

static char *property(const char *name)
{
    AUTO_BUF struct buf value = {0};

    if (!machine_is_android() ||
        isolate_program((const char *const[]){GETPROP, name, NULL}, PATIENCE, &value) != 0)
        return xstrdup("");
    return first_line(&value);
}

/* What follows `prefix` in the first item that starts with it, less any quotes. */
static char *setting_in_file(const char *path, const char *separators, const char *prefix)
{
    AUTO_BUF struct buf text = {0};
    char *rest;

    if (read_file_at(AT_FDCWD, path, FACT_MOST_BYTES, &text) < 0)
        return xstrdup("");
    for (char *item = strtok_r(text.data, separators, &rest); item;
         item = strtok_r(NULL, separators, &rest)) {
        if (starts_with(item, prefix)) {
            const char *value = item + strlen(prefix);

            if (*value == '"' || *value == '\'')
                return xstrndup(value + 1, (size_t)(strchrnul(value + 1, *value) - value) - 1);
            return xstrdup(value);
        }
    }
    return xstrdup("");
}

/* Takes over both. */
static char *either(char *first, char *second)
{
    if (!*first) {
        free(first);
        return second;
    }
    free(second);
    return first;
}

static void add_fact(struct buf *headers, const char *key, char *value)
{
    dropbox_add_header(headers, key, *value ? value : "(unknown)");
    free(value);
}

void machine_add_headers(struct buf *headers)
{
    struct utsname system;

    if (uname(&system) < 0)
        system = (struct utsname){0};
    add_fact(headers, "Build",
             either(property("ro.build.fingerprint"),
                    either(setting_in_file("/etc/os-release", "\n", "PRETTY_NAME="),
                           setting_in_file("/usr/lib/os-release", "\n", "PRETTY_NAME="))));
    add_fact(
        headers, "Hardware",
        either(either(property("ro.product.board"),
                      line_of_file("/sys/firmware/devicetree/base/model")),
               either(line_of_file("/sys/class/dmi/id/product_name"), xstrdup(system.machine))));
    add_fact(headers, "Kernel", either(line_of_file("/proc/version"), xstrdup(system.release)));
}

char *machine_boot_id(void)
{
    return line_of_file("/proc/sys/kernel/random/boot_id");
}

char *machine_boot_reason(void)
{
    return either(property("ro.boot.bootreason"),
                  setting_in_file("/proc/cmdline", " \n", "androidboot.bootreason="));
}

static int keep_log_text(void *log, const char *text, size_t len)
{
    buf_add(log, text, len);
    return 0;
}

void machine_recent_log(uint64_t lines, struct buf *log)
{
    const struct logd_request request = {.tail = (uint32_t)lines, .timeout = PATIENCE};
    struct error error;

    if (logd_read(&request, keep_log_text, log, &error) < 0) {
        log_warning("the record lacks its log lines: %s", error.message);
        buf_printf(log, "*** %s\n", error.message);
    }
}
