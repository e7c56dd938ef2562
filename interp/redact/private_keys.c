/* A PEM private key spans lines, so no rule can describe it. */
#include <ctype.h>

#include "brspec/text.h"
#include "rules.h"

#define KEY_REMOVED "[REDACTED PRIVATE KEY]"
#define LABEL "PRIVATE KEY"
#define LABEL_LEN (sizeof LABEL - 1)
#define LONGEST_MARKER 64
/* An RSA key of 16,384 bits, with a log's prefix on every line. */
#define LONGEST_KEY (32 * KIB)

/* "-----BEGIN RSA PRIVATE KEY-----", or its END. */
struct marker {
    size_t start, end;
    bool begins;
};

static bool has_at(struct span text, size_t at, const char *word)
{
    size_t len = strlen(word);

    return len <= text.len - at && memcmp(text.data + at, word, len) == 0;
}

static bool parse_marker(struct span text, size_t from, size_t label, struct marker *marker)
{
    size_t start = label, end = label + LABEL_LEN;

    while (start > from && label - start < LONGEST_MARKER &&
           (isupper((unsigned char)text.data[start - 1]) ||
            isdigit((unsigned char)text.data[start - 1]) || text.data[start - 1] == ' '))
        start--;

    size_t word = start + has_at(text, start, " ");
    marker->begins = has_at(text, word, "BEGIN ");
    if (start == from || text.data[start - 1] != '-' ||
        !(marker->begins || has_at(text, word, "END ")))
        return false;

    end += has_at(text, end, " BLOCK") ? 6 : has_at(text, end, " -");
    for (int dashes = 0; dashes < 5 && start > from && text.data[start - 1] == '-'; dashes++)
        start--;
    for (int dashes = 0; dashes < 5 && has_at(text, end, "-"); dashes++)
        end++;
    marker->start = start;
    marker->end = end;
    return true;
}

static bool find_marker(struct span text, size_t from, struct marker *marker)
{
    /* The label's last letter is rare, which makes memchr() several times faster than memmem(). */
    for (size_t at = from + LABEL_LEN - 1; at < text.len; at++) {
        const char *last = memchr(text.data + at, 'Y', text.len - at);

        if (!last)
            break;
        at = (size_t)(last - text.data);

        size_t label = at + 1 - LABEL_LEN;
        if (has_at(text, label, LABEL) && parse_marker(text, from, label, marker))
            return true;
    }
    return false;
}

static bool looks_like_key_line(const char *line, size_t len)
{
    size_t run = 0, others = 0;

    for (size_t i = 0; i < len && run < 40; i++) {
        bool base64 = isalnum((unsigned char)line[i]) || (line[i] && strchr("+/=", line[i]));

        others += !base64 && (run > 0 || !isspace((unsigned char)line[i])) && line[i] != '\r';
        run = base64 ? run + 1 : 0;
    }
    return run >= 40 || others == 0 || memmem(line, len, "Proc-Type:", 10) ||
           memmem(line, len, "DEK-Info:", 9);
}

/* For a key that has lost its END: the end of the last line that looks like a part of it. */
static size_t guess_key_end(struct span text, size_t at)
{
    for (size_t end = at, start = at; start < text.len; start = end + 1) {
        const char *newline = memchr(text.data + start, '\n', text.len - start);

        end = newline ? (size_t)(newline - text.data) : text.len;
        if (start > at && !looks_like_key_line(text.data + start, end - start))
            return start - 1;
    }
    return text.len - (text.len > at && text.data[text.len - 1] == '\n');
}

/* For a key that has lost its BEGIN. Its last line may be too short to look like anything. */
static size_t guess_key_start(struct span text, size_t from, size_t at)
{
    for (int lines = 0; at > from; lines++) {
        size_t end = at - (lines > 0);
        const char *newline = memrchr(text.data + from, '\n', end - from);
        size_t start = newline ? (size_t)(newline - text.data) + 1 : from;

        if (lines > 1 && !looks_like_key_line(text.data + start, end - start))
            break;
        at = start;
    }
    return at;
}

size_t private_keys_remove(struct span text, struct buf *out)
{
    struct marker key, next;
    size_t copied = 0, keys = 0;

    for (; find_marker(text, copied, &key); keys++) {
        struct span near = {text.data, MIN(text.len, key.end + LONGEST_KEY)};

        if (!key.begins)
            key.start = guess_key_start(text, copied, key.start);
        else if (find_marker(near, key.end, &next) && !next.begins)
            key.end = next.end;
        else
            key.end = guess_key_end(text, key.end);
        buf_add(out, text.data + copied, key.start - copied);
        buf_add_text(out, KEY_REMOVED);
        copied = key.end;
    }
    if (keys > 0)
        buf_add(out, text.data + copied, text.len - copied);
    return keys;
}

size_t private_key_open_at(struct span text, size_t cut)
{
    struct marker marker;
    size_t open = cut;

    for (size_t at = cut - MIN(cut, LONGEST_KEY);
         find_marker(text, at, &marker) && marker.start < cut; at = marker.end) {
        if (marker.begins)
            open = marker.start;
        else if (marker.end <= cut)
            open = cut;
    }
    return open;
}
