/* Text in any of the usual encodings, as UTF-8. */
#ifndef WDRO_IO_TEXT_ENCODING_H
#define WDRO_IO_TEXT_ENCODING_H

#include "io/text/span.h"

/* Replaces *text by the same text in UTF-8, without byte-order mark or DOS end-of-file mark. If
 * that takes a copy, *converted receives it for the caller to free. A unit that is no character
 * becomes NUL. False if memory ran out. */
bool wdro_decode(Span *text, char **converted);

/* Writes a character as one to four bytes of UTF-8, and returns how many. */
size_t wdro_encode(uint32_t c, char *bytes);

#endif
