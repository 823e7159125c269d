/* The pieces of a report for a person. */
#ifndef WDRO_CLI_REPORT_LAYOUT_H
#define WDRO_CLI_REPORT_LAYOUT_H

#include "io/text/message.h"
#include "io/text/number.h"

/* As printf, to standard output or to the host. */
void print(const char *format, ...) WDRO_PRINTF(1, 2);

/* One line of a report: the label, and its value in a column of its own. */
void print_field(const char *label, const char *format, ...) WDRO_PRINTF(2, 3);
/* A field that is one number; nothing if it is NaN, which stands for unknown. */
void print_amount(const char *label, double value);
/* The field "time". */
void print_time(double seconds);

/* A name from a file, padded to `width` characters, and without its control characters. */
void print_name(const char *name, int width);
void print_span(Span name, int width);
/* In characters. */
int span_width(Span name);

/* "" for one, "s" for any other count. */
const char *plural(int count);

enum { MOST_LISTED = 6, LISTED_BYTES = 80 };

/* The first few of some items, as a phrase. Start from {0}. */
typedef struct {
    int count;
    char items[MOST_LISTED][LISTED_BYTES];
    char text[MOST_LISTED * (LISTED_BYTES + 8) + 32];
} Listing;

void listing_add(Listing *listing, const char *format, ...) WDRO_PRINTF(2, 3);
/* "a", "a and b", "a, b and c", or "a, b, ... and 12 more". */
const char *listing_text(Listing *listing);

#endif
