#include "brspec/pattern.h"

#include <fnmatch.h>

#include "brspec/text.h"

#define GLOB_SPECIALS "*?[\\"

/* Matches a name against one folder level of a glob. Neither ends with a NUL. */
static bool level_matches(const char *level, size_t level_len, const char *name, size_t name_len)
{
    size_t literal_len = MIN(strcspn(level, GLOB_SPECIALS), level_len);

    if (name_len < literal_len || memcmp(level, name, literal_len) != 0)
        return false;
    if (literal_len == level_len)
        return name_len == level_len;

    AUTO_FREE char *glob = xstrndup(level, level_len);
    AUTO_FREE char *text = xstrndup(name, name_len);
    return fnmatch(glob, text, 0) == 0;
}

static const char *skip_slashes(const char *path)
{
    return path + strspn(path, "/");
}

static const char *next_level(const char *path)
{
    return skip_slashes(strchrnul(path, '/'));
}

static bool levels_match(const char *pattern, const char *path, bool or_below)
{
    for (; *pattern; pattern = next_level(pattern), path = next_level(path)) {
        size_t level_len = strcspn(pattern, "/");
        bool crosses = starts_with(pattern, "**");

        if (crosses && level_len == 2 && *next_level(pattern) &&
            levels_match(next_level(pattern), path, or_below))
            return true;
        if (!*path)
            return false;
        if (crosses && levels_match(pattern, next_level(path), or_below))
            return true;
        if (!level_matches(pattern, level_len, path, strcspn(path, "/")))
            return false;
    }
    return or_below || !*path;
}

bool pattern_matches_path(const char *pattern, const char *path)
{
    if (!strchr(pattern, '/'))
        return fnmatch(pattern, base_name(path), 0) == 0;
    return levels_match(skip_slashes(pattern), skip_slashes(path), false);
}

bool pattern_covers_path(const char *pattern, const char *path)
{
    if (pattern[0] == '/')
        return levels_match(skip_slashes(pattern), skip_slashes(path), true);
    for (path = skip_slashes(path); *pattern && *path; path = next_level(path))
        if (levels_match(pattern, path, true))
            return true;
    return false;
}

bool pattern_has_wildcard(const char *pattern)
{
    for (; *pattern; pattern++) {
        if (*pattern == '\\' && pattern[1])
            pattern++;
        else if (*pattern == '*' || *pattern == '?' || (*pattern == '[' && strchr(pattern, ']')))
            return true;
    }
    return false;
}

void pattern_add_literal(struct buf *pattern, const char *text)
{
    for (; *text; text++) {
        if (strchr(GLOB_SPECIALS, *text))
            buf_add_char(pattern, '\\');
        buf_add_char(pattern, *text);
    }
}

char *pattern_unescape(const char *pattern)
{
    char *text = xstrdup(pattern), *to = text;

    for (; *pattern; pattern++) {
        if (*pattern == '\\' && pattern[1] && strchr(GLOB_SPECIALS "]", pattern[1]))
            pattern++;
        *to++ = *pattern;
    }
    *to = '\0';
    return text;
}
