/* Pieces of UTF-8 text that are neither copied nor terminated. */
#ifndef WDRO_IO_TEXT_SPAN_H
#define WDRO_IO_TEXT_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const char *start, *end;
} Span;

static inline Span wdro_span(const char *string) {
    return (Span){string, string + strlen(string)};
}

static inline size_t wdro_span_size(Span span) {
    return (size_t)(span.end - span.start);
}

static inline bool wdro_span_empty(Span span) {
    return span.start == span.end;
}

static inline bool wdro_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* The arguments of "%.*s" for a span in a message; a long one is cut between two characters. */
#define WDRO_SHOW(span) wdro_span_shown(span), (span).start
int wdro_span_shown(Span span);

/* The character at *at < end, moving *at past it. A byte that is not UTF-8 gives WDRO_NOT_UTF8. */
#define WDRO_NOT_UTF8 UINT32_C(0x110000)
uint32_t wdro_next_character(const char **at, const char *end);

/* Spaces, tabs, and Unicode's no-break, narrow and zero-width spaces. */
bool wdro_is_blank(uint32_t character);
/* The lower case of a Latin, Greek or Cyrillic letter; any other character is returned as it is. */
uint32_t wdro_lower_case(uint32_t character);

Span wdro_span_trim(Span span);
/* Takes the next run of characters other than blanks off the front of *rest; empty at the end. */
Span wdro_span_word(Span *rest);

bool wdro_span_equal(Span a, Span b);
/* Whether the span is this word, in any letter case. */
bool wdro_span_is(Span span, const char *word);
/* Whether it is, in any letter case, one of `words`, which are separated by single spaces. */
bool wdro_span_among(Span span, const char *words);
/* Where `part` first occurs in the span, or NULL. */
const char *wdro_span_find(Span span, const char *part);
/* Takes `prefix` off the front of *span if it is there. */
bool wdro_span_take(Span *span, const char *prefix);

/* A terminated copy for free, or NULL if memory ran out. */
char *wdro_span_copy(Span span);

#endif
