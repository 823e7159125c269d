/* Errors and warnings that read "file:line:column: text". */
#ifndef WDRO_IO_TEXT_MESSAGE_H
#define WDRO_IO_TEXT_MESSAGE_H

#include "wdro_io.h"

#include <stdarg.h>

#if defined(__GNUC__)
#define WDRO_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define WDRO_PRINTF(text, first)
#endif

#define WDRO_NOWHERE ((wdro_position){0, 0})

/* Stores an error and returns `error`. The parts of the place that are NULL or 0 are left out.
 * Control characters in the text become '?', so that a file cannot drive the terminal. */
wdro_error wdro_complain(wdro_messages *messages, wdro_error error, const char *file,
                         wdro_position position, const char *format, ...) WDRO_PRINTF(5, 6);
void wdro_complain_with(wdro_messages *messages, const char *file, wdro_position position,
                        const char *format, va_list arguments) WDRO_PRINTF(4, 0);

void wdro_warn(const wdro_messages *messages, const char *file, wdro_position position,
               const char *format, ...) WDRO_PRINTF(4, 5);

#endif
