/* A source as lines of UTF-8, with the first error that its reader met.
 *
 * A reader's functions return false on failure, having called wdro_text_fail:
 *
 *     Text text;
 *     bool read = wdro_text_open(&text, source, messages) && read_lines(&text);
 *     return wdro_text_close(&text); */
#ifndef WDRO_IO_TEXT_TEXT_H
#define WDRO_IO_TEXT_TEXT_H

#include "io/text/message.h"
#include "io/text/span.h"

/* A place in the lines. Saving it and putting it back reads them again. */
typedef struct {
    Span line;        /* the current line, without its line end */
    int number;       /* its number; 0 before the first */
    const char *next; /* where the following line starts */
} Cursor;

typedef struct {
    const char *name;
    Span all; /* valid UTF-8 without NUL or byte-order mark; it lasts until wdro_text_close */
    Cursor cursor;
    wdro_error error; /* WDRO_OK until something fails */
    wdro_messages *messages;
    char *converted;     /* the bytes behind `all`, if the source was not UTF-8 */
    const char *counted; /* the last place whose position was asked for */
    wdro_position counted_position;
} Text;

/* Decodes the source. Call wdro_text_close even if this fails. */
bool wdro_text_open(Text *text, const wdro_source *source, wdro_messages *messages);
/* Returns text->error. */
wdro_error wdro_text_close(Text *text);

/* Moves to the next line. False at the end and after any failure, such as an overlong line. */
bool wdro_text_next_line(Text *text, Span *line);

/* The position of any byte of text->all; NULL stands for the start of the current line. The time
 * taken is the distance from the last call, so asking in reading order is linear. */
wdro_position wdro_text_position(Text *text, const char *at);

/* These return false, and only the first failure is kept. `at` is as in wdro_text_position. */
bool wdro_text_fail(Text *text, const char *at, const char *format, ...) WDRO_PRINTF(3, 4);
bool wdro_text_fail_at(Text *text, wdro_position position, const char *format, ...)
    WDRO_PRINTF(3, 4);

/* Passes on whether an allocation succeeded, and records it if not:
 * wdro_text_allocated(text, WDRO_PUSH(list, value)). */
void wdro_text_out_of_memory(Text *text);
static inline bool wdro_text_allocated(Text *text, bool succeeded) {
    if (!succeeded) {
        wdro_text_out_of_memory(text);
    }
    return succeeded;
}

/* A warning at `at`, which is as in wdro_text_position. */
#define WDRO_TEXT_WARN(text, at, ...) \
    wdro_warn((text)->messages, (text)->name, wdro_text_position(text, at), __VA_ARGS__)

#endif
