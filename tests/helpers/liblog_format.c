/* usage: liblog_format CAPTURE [FILTER...]
 * Prints a capture of records with 28-byte headers through Android's own formatter. The tests
 * compare brspec's text with this, and the benchmark its speed, so the I/O here is in large blocks.
 */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <log/log_read.h>
#include <log/logprint.h>

static bool read_record(FILE *capture, struct log_msg *record)
{
    struct logger_entry *header = &record->entry;

    if (fread_unlocked(header, sizeof *header, 1, capture) != 1)
        return false;
    if (header->hdr_size != sizeof *header || header->len > LOGGER_ENTRY_MAX_PAYLOAD ||
        fread_unlocked(record->buf + sizeof *header, 1, header->len, capture) != header->len)
        errx(1, "bad record");
    return true;
}

static void print_record(AndroidLogFormat *format, struct logger_entry *record)
{
    static char event[1 << 16], room[1 << 16];
    static bool begun[LOG_ID_MAX];
    log_id_t buffer = record->lid % LOG_ID_MAX;
    bool binary = buffer == LOG_ID_EVENTS || buffer == LOG_ID_STATS || buffer == LOG_ID_SECURITY;
    AndroidLogEntry entry;
    size_t len;

    if ((binary ? android_log_processBinaryLogBuffer(record, &entry, NULL, event, sizeof event)
                : android_log_processLogBuffer(record, &entry)) < 0)
        errx(1, "liblog cannot decode a record");
    if (!android_log_shouldPrintLine(format, entry.tag, entry.priority))
        return;
    if (!begun[buffer])
        printf("--------- beginning of %s\n", android_log_id_to_name(buffer));
    begun[buffer] = true;

    char *text = android_log_formatLogLine(format, room, sizeof room, &entry, &len);
    if (!text || fwrite_unlocked(text, 1, len, stdout) != len)
        err(1, "cannot print a record");
    if (text != room)
        free(text);
}

int main(int argc, char **argv)
{
    static char input_room[1 << 17], output_room[1 << 16];
    FILE *capture = argc > 1 ? fopen(argv[1], "r") : NULL;
    AndroidLogFormat *format = android_log_format_new();
    struct log_msg record;

    if (!capture || setvbuf(capture, input_room, _IOFBF, sizeof input_room) != 0 ||
        setvbuf(stdout, output_room, _IOFBF, sizeof output_room) != 0)
        err(1, "cannot open the capture");
    android_log_setPrintFormat(format, FORMAT_THREADTIME);
    android_log_setPrintFormat(format, FORMAT_MODIFIER_PRINTABLE);
    android_log_setPrintFormat(format, FORMAT_MODIFIER_UID);
    for (int i = 2; i < argc; i++)
        if (android_log_addFilterString(format, argv[i]) < 0)
            errx(2, "bad filter: %s", argv[i]);

    while (read_record(capture, &record))
        print_record(format, &record.entry);
    return ferror(capture) || fflush(stdout) != 0;
}
