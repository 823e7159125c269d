/* Characters, blanks and words in UTF-8 text. */
#include "io/text/span.h"

#include "io/text/memory.h"

enum { LONGEST_SHOWN = 60 };

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

int wdro_span_shown(Span span) {
    if (wdro_span_size(span) <= LONGEST_SHOWN) {
        return (int)wdro_span_size(span);
    }
    int size = LONGEST_SHOWN;
    while (size > 0 && continues_character(span.start[size])) {
        size--;
    }
    return size;
}

uint32_t wdro_next_character(const char **at, const char *end) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t lead = (unsigned char)*(*at)++;
    if (lead < 0x80) {
        return lead;
    }
    int more = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (more == 0 || lead > 0xF4 || end - *at < more) {
        return WDRO_NOT_UTF8;
    }
    uint32_t character = lead & (0x3FU >> more);
    for (int i = 0; i < more; i++) {
        if (!continues_character((*at)[i])) {
            return WDRO_NOT_UTF8;
        }
        character = character << 6 | ((unsigned char)(*at)[i] & 0x3FU);
    }
    bool surrogate = character >= 0xD800 && character < 0xE000;
    if (character < smallest[more] || character > 0x10FFFF || surrogate) {
        return WDRO_NOT_UTF8;
    }
    *at += more;
    return character;
}

bool wdro_is_blank(uint32_t c) {
    if (c < 0x80) {
        return c == ' ' || (c >= '\t' && c <= '\r');
    }
    return c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x200E || c == 0x200F || c == 0x202F ||
           c == 0x2060 || c == 0x3000 || c == 0xFEFF;
}

uint32_t wdro_lower_case(uint32_t c) {
    if ((c >= 'A' && c <= 'Z') || (c >= 0xC0 && c <= 0xDE && c != 0xD7) ||
        (c >= 0x391 && c <= 0x3A9) || (c >= 0x410 && c <= 0x42F)) {
        return c + 0x20;
    }
    if (c >= 0x400 && c <= 0x40F) {
        return c + 0x50;
    }
    /* Latin Extended-A comes in pairs, which start at odd codes in two stretches. */
    bool odd_pairs = (c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E);
    bool even_pairs = (c >= 0x100 && c <= 0x137) || (c >= 0x14A && c <= 0x177);
    return c + (c % 2 == 1 ? odd_pairs : even_pairs);
}

/* Where the run of blanks, or of other characters, that starts the span ends. */
static const char *end_of_run(Span span, bool blanks) {
    const char *next = span.start;
    while (next < span.end && wdro_is_blank(wdro_next_character(&next, span.end)) == blanks) {
        span.start = next;
    }
    return span.start;
}

Span wdro_span_trim(Span span) {
    span.start = end_of_run(span, true);
    while (span.start < span.end) {
        const char *last = span.end - 1;
        while (last > span.start && continues_character(*last)) {
            last--;
        }
        if (end_of_run((Span){last, span.end}, true) != span.end) {
            break;
        }
        span.end = last;
    }
    return span;
}

Span wdro_span_word(Span *rest) {
    const char *start = rest->start = end_of_run(*rest, true);
    rest->start = end_of_run(*rest, false);
    return (Span){start, rest->start};
}

bool wdro_span_equal(Span a, Span b) {
    size_t size = wdro_span_size(a);
    return size == wdro_span_size(b) && (size == 0 || memcmp(a.start, b.start, size) == 0);
}

static bool equal_in_any_case(Span a, Span b) {
    while (a.start < a.end && b.start < b.end) {
        if (wdro_lower_case(wdro_next_character(&a.start, a.end)) !=
            wdro_lower_case(wdro_next_character(&b.start, b.end))) {
            return false;
        }
    }
    return wdro_span_empty(a) && wdro_span_empty(b);
}

bool wdro_span_is(Span span, const char *word) {
    return equal_in_any_case(span, wdro_span(word));
}

bool wdro_span_among(Span span, const char *words) {
    /* Readers ask this of every word, so a first letter that differs must end it quickly. */
    unsigned char first = wdro_span_empty(span) ? 0 : (unsigned char)*span.start;
    while (*words) {
        Span word = {words, words};
        while (*word.end && *word.end != ' ') {
            word.end++;
        }
        bool may_match = first >= 0x80 || (first | 0x20) == (*words | 0x20);
        if (may_match && equal_in_any_case(span, word)) {
            return true;
        }
        words = word.end + (*word.end == ' ');
    }
    return false;
}

bool wdro_span_take(Span *span, const char *prefix) {
    const char *at = span->start;
    for (; *prefix; prefix++, at++) {
        if (at == span->end || *at != *prefix) {
            return false;
        }
    }
    span->start = at;
    return true;
}

const char *wdro_span_find(Span span, const char *part) {
    for (; span.start < span.end; span.start++) {
        Span rest = span;
        if (wdro_span_take(&rest, part)) {
            return span.start;
        }
    }
    return NULL;
}

char *wdro_span_copy(Span span) {
    char *copy = WDRO_NEW(char, wdro_span_size(span) + 1);
    if (copy && !wdro_span_empty(span)) {
        memcpy(copy, span.start, wdro_span_size(span));
    }
    return copy;
}
