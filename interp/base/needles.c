/* Each word is filed under a hash of its three rarest bytes in a row. Nearly every place in a text
 * then costs one multiplication and one look at a table that fits in the first cache. */
#include "brspec/needles.h"

#include <endian.h>
#include <string.h>

#define HASH_BITS 14
#define BUCKETS 1024
#define PLACES_AT_ONCE 8

struct needle {
    struct needle *next;
    size_t tag, len, anchor;
    uint32_t hash;
    unsigned char word[];
};

struct needles {
    bool is_filed[1 << HASH_BITS];
    struct needle *buckets[BUCKETS];
};

/* Of three bytes, though it reads four. Setting a bit folds the case of letters. */
static uint32_t hash_at(const unsigned char *bytes)
{
    uint32_t word;

    memcpy(&word, bytes, sizeof word);
    /* The low byte of the factor is 0, which drops the fourth byte. */
    return ((le32toh(word) | 0x202020) * 0x9e377900U) >> (32 - HASH_BITS);
}

static uint32_t hash_of_three(const unsigned char *bytes)
{
    return hash_at((const unsigned char[]){bytes[0], bytes[1], bytes[2], 0});
}

static unsigned char fold(unsigned char byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

static size_t rarity(unsigned char byte)
{
    static const char commonest_first[] = " 0e1tasirno2cdlm:.u3p54/86f7g9bh-v=ky_wx";
    const char *place = memchr(commonest_first, byte, sizeof commonest_first - 1);

    return place ? (size_t)(place - commonest_first) : sizeof commonest_first;
}

static size_t choose_anchor(const unsigned char *word, size_t len)
{
    size_t anchor = 0, best = 0;

    for (size_t at = 0; at + SHORTEST_NEEDLE <= len; at++) {
        size_t score = rarity(word[at]) + rarity(word[at + 1]) + rarity(word[at + 2]);

        if (score > best) {
            best = score;
            anchor = at;
        }
    }
    return anchor;
}

struct needles *needles_new(void)
{
    return xcalloc(1, sizeof(struct needles));
}

void needles_free(struct needles *needles)
{
    for (size_t i = 0; needles && i < BUCKETS; i++) {
        for (struct needle *needle = needles->buckets[i], *next; needle; needle = next) {
            next = needle->next;
            free(needle);
        }
    }
    free(needles);
}

void needles_add(struct needles *needles, struct span word, size_t tag)
{
    struct needle *needle = xcalloc(1, sizeof *needle + word.len);

    for (size_t i = 0; i < word.len; i++)
        needle->word[i] = fold((unsigned char)word.data[i]);
    needle->tag = tag;
    needle->len = word.len;
    needle->anchor = choose_anchor(needle->word, word.len);
    needle->hash = hash_of_three(needle->word + needle->anchor);
    needle->next = needles->buckets[needle->hash % BUCKETS];
    needles->buckets[needle->hash % BUCKETS] = needle;
    needles->is_filed[needle->hash] = true;
}

static bool is_anchored_at(const struct needle *needle, struct span text, size_t at)
{
    size_t start = at - needle->anchor;

    if (at < needle->anchor || needle->len > text.len - start)
        return false;
    for (size_t i = 0; i < needle->len; i++)
        if (fold((unsigned char)text.data[start + i]) != needle->word[i])
            return false;
    return true;
}

void needles_find(const struct needles *needles, struct span text, needle_callback *on_found,
                  void *context)
{
    const unsigned char *bytes = (const unsigned char *)text.data;

    for (size_t at = 0; at + SHORTEST_NEEDLE <= text.len; at += PLACES_AT_ONCE) {
        bool is_near_end = text.len - at < PLACES_AT_ONCE + sizeof(uint32_t);
        unsigned places = 0;

        if (is_near_end) {
            places = (1U << MIN(text.len - at - SHORTEST_NEEDLE + 1, PLACES_AT_ONCE)) - 1;
        } else {
#pragma GCC unroll 8
            for (size_t i = PLACES_AT_ONCE; i-- > 0;)
                places = places * 2 + needles->is_filed[hash_at(bytes + at + i)];
        }
        for (; places; places &= places - 1) {
            size_t place = at + (size_t)__builtin_ctz(places);
            uint32_t hash = is_near_end ? hash_of_three(bytes + place) : hash_at(bytes + place);

            for (const struct needle *needle = needles->buckets[hash % BUCKETS]; needle;
                 needle = needle->next)
                if (needle->hash == hash && is_anchored_at(needle, text, place))
                    on_found(context, place, needle->tag);
        }
    }
}
