/* Decimal numbers to and from doubles: correctly rounded, and the same in every locale. */
#ifndef WDRO_IO_TEXT_NUMBER_H
#define WDRO_IO_TEXT_NUMBER_H

#include "io/text/span.h"

/* Reads [sign] digits [mark digits] [e [sign] digits] from the front of the span, where `mark` is
 * the decimal mark. Returns where it stopped, which is span.start if there is no number. One too
 * large for a double is infinite. The words "inf" and "nan" are not numbers. */
const char *wdro_scan_number(Span span, char mark, double *value);

/* Whether the whole span is a finite number with a decimal point. */
bool wdro_parse_number(Span span, double *value);
/* Whether the whole span is [sign] digits, and at most 18 of them. */
bool wdro_parse_integer(Span span, int64_t *value);

typedef struct {
    char text[32];
} NumberText;

/* The first of 15, 16 and 17 digits that reads back as `value`; or "inf", "-inf" or "nan".
 * Use it in place: fputs(wdro_number_text(x).text, file). */
NumberText wdro_number_text(double value);
/* As "%.*g", with -0 as 0. */
NumberText wdro_rounded_text(double value, int digits);

#endif
