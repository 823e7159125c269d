/* How the package and the library trade data: as bytes under a name, in both directions. So Python
 * knows no struct, and a new option or JSON key needs no change on its side. */
#ifndef WDRO_PYTHON_EXCHANGE_H
#define WDRO_PYTHON_EXCHANGE_H

#include "wdro_io.h"

typedef struct {
    /* What Python holds under this name, until the call returns; or NULL. */
    const void *(*fetch)(const char *name, size_t *size);
    /* Python copies the bytes. A name may come several times. */
    void (*emit)(const char *name, const void *bytes, size_t size);
} Exchange;

/* NULL if there is no such array. */
const double *fetch_numbers(const Exchange *exchange, const char *name, size_t *count);
void emit_numbers(const Exchange *exchange, const char *name, size_t count, const double *numbers);
void emit_text(const Exchange *exchange, const char *name, const char *text);

/* A stream whose bytes go to Python at the end. It must not move in between. */
typedef struct {
    FILE *file; /* NULL if memory ran out */
    char *bytes;
    size_t size;
} Capture;

FILE *capture_open(Capture *capture);
/* False if memory ran out. */
bool capture_emit(Capture *capture, const Exchange *exchange, const char *name);

/* A file that Python holds, or else one from the disk. While Python asks for "files", it gets a
 * copy of each: a model is then read again without its files. */
wdro_error fetch_file(const Exchange *exchange, const char *path, wdro_source *source,
                      wdro_messages *messages);

#endif
