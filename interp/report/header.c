/* The lines that open the main entry. Readers match them to the byte. */
#include <ctype.h>
#include <sys/sysinfo.h>

#include "archiver.h"
#include "brspec/text.h"

static void add_field(const struct archive *archive, struct buf *header, const char *name,
                      const char *value)
{
    AUTO_FREE char *line = archive_line(archive, value ? value : "(unknown)", NULL);

    buf_printf(header, "%s: %s\n", name, line);
}

static void add_fingerprint(const struct archive *archive, struct buf *header)
{
    const char *fingerprint = archive->plan->machine->fingerprint;
    AUTO_FREE char *word = archive_line(archive, fingerprint ? fingerprint : "", NULL);

    for (char *letter = word; *letter; letter++)
        if (isspace((unsigned char)*letter) || *letter == '\'')
            *letter = '_';
    buf_printf(header, "Build fingerprint: '%s'\n", *word ? word : "(unknown)");
}

static void add_uptime(struct buf *header)
{
    static const struct {
        const char *name;
        long seconds;
    } units[] = {{"week", 604800}, {"day", 86400}, {"hour", 3600}, {"minute", 60}};
    const double load_scale = 1 << SI_LOAD_SHIFT;
    struct sysinfo info;

    if (sysinfo(&info) < 0) {
        buf_add_text(header, "Uptime: (unknown)\n");
        return;
    }
    buf_add_text(header, "Uptime: up ");
    for (size_t i = 0; i < ARRAY_LEN(units); i++) {
        long count = info.uptime / units[i].seconds;

        buf_printf(header, "%ld %s%s, ", count, units[i].name, count == 1 ? "" : "s");
        info.uptime %= units[i].seconds;
    }
    buf_printf(header, " load average: %.2f, %.2f, %.2f\n", (double)info.loads[0] / load_scale,
               (double)info.loads[1] / load_scale, (double)info.loads[2] / load_scale);
}

char *main_entry_header(const struct archive *archive)
{
    const struct machine *machine = archive->plan->machine;
    const struct report_options *options = archive->request->options;
    bool flat = report_format_is_flat(options->format);
    struct buf header = {0};

    buf_printf(&header, RULE_LINE "== dumpstate: %s\n" RULE_LINE "\n",
               format_time(archive->request->started).text);
    add_field(archive, &header, "Build", machine->build);
    add_fingerprint(archive, &header);
    add_field(archive, &header, "Bootloader", machine->bootloader);
    add_field(archive, &header, "Radio", machine->radio);
    add_field(archive, &header, "Network", machine->network);
    if (machine->android)
        add_field(archive, &header, "Android SDK version", machine->sdk);
    add_field(archive, &header, "Kernel", machine->kernel);
    add_field(archive, &header, "Command line", machine->command_line);
    add_uptime(&header);
    buf_printf(&header, "Bugreport format version: %s\n",
               report_format_names[flat ? FORMAT_0 : options->format]);
    /* These have no entries of their own to go to. */
    if (flat && options->title)
        add_field(archive, &header, "Title", options->title);
    if (flat && options->description)
        add_field(archive, &header, "Description", options->description);
    buf_add_char(&header, '\n');
    return buf_take(&header);
}
