/* A whole file, or standard input, as bytes in memory. */
#define _POSIX_C_SOURCE 200809L

#include "io/text/memory.h"
#include "io/text/message.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { CHUNK_BYTES = 1 << 16 };

static wdro_error refuse_size(const char *name, wdro_messages *messages) {
    return wdro_complain(messages, WDRO_ERROR_INPUT, name, WDRO_NOWHERE,
                         "the file is larger than the limit of %zu MB; use a part of it",
                         WDRO_MAX_FILE_BYTES / 1000000);
}

/* Whether the reader is sure to refuse what has come so far: NULs that no encoding explains, or an
 * overlong line in any encoding. `unbroken` counts the bytes since a line end. This stops an
 * endless stream long before the limit on size. */
static bool hopeless(const char *chunk, size_t size, size_t *unbroken) {
    static const char zeros[16] = {0};
    bool broken = memchr(chunk, '\n', size) || memchr(chunk, '\r', size);
    *unbroken = broken ? 0 : *unbroken + size;
    return *unbroken > 4 * (size_t)WDRO_MAX_LINE_BYTES ||
           (size >= sizeof zeros && memcmp(chunk, zeros, sizeof zeros) == 0);
}

static wdro_error read_stream(FILE *file, size_t expected, wdro_source *source,
                              wdro_messages *messages) {
    char *bytes = NULL;
    size_t capacity = 0;
    size_t unbroken = 0;
    for (bool more = true; more;) {
        if (source->size + CHUNK_BYTES > capacity) {
            capacity = (capacity == 0 ? expected : capacity + capacity / 2) + CHUNK_BYTES;
            bytes = wdro_reallocate(bytes, capacity);
            if (!bytes) {
                return wdro_complain(messages, WDRO_ERROR_MEMORY, source->name, WDRO_NOWHERE,
                                     "there is not enough memory to load this file");
            }
            source->bytes = bytes;
        }
        size_t got = fread(bytes + source->size, 1, CHUNK_BYTES, file);
        more = got == CHUNK_BYTES && !hopeless(bytes + source->size, got, &unbroken);
        source->size += got;
        if (source->size > WDRO_MAX_FILE_BYTES) {
            return refuse_size(source->name, messages);
        }
    }
    return ferror(file) ? wdro_complain(messages, WDRO_ERROR_IO, source->name, WDRO_NOWHERE,
                                        "cannot read the file: %s", strerror(errno))
                        : WDRO_OK;
}

static wdro_error read_file(FILE *file, wdro_source *source, wdro_messages *messages) {
    struct stat status;
    bool known = fstat(fileno(file), &status) == 0;
    if (known && S_ISDIR(status.st_mode)) {
        return wdro_complain(messages, WDRO_ERROR_INPUT, source->name, WDRO_NOWHERE,
                             "this is a directory; name a file in it");
    }
    off_t size = known && S_ISREG(status.st_mode) ? status.st_size : 0;
    if (size > (off_t)WDRO_MAX_FILE_BYTES) {
        return refuse_size(source->name, messages);
    }
    return read_stream(file, (size_t)size, source, messages);
}

wdro_error wdro_source_load(const char *path, wdro_source *source, wdro_messages *messages) {
    bool standard = strcmp(path, "-") == 0;
    *source = (wdro_source){standard ? "<stdin>" : path, NULL, 0};
    FILE *file = standard ? stdin : fopen(path, "rb");
    if (!file) {
        bool mistaken = errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG;
        return wdro_complain(messages, mistaken ? WDRO_ERROR_INPUT : WDRO_ERROR_IO, path,
                             WDRO_NOWHERE, "cannot open the file: %s", strerror(errno));
    }
    wdro_error error = read_file(file, source, messages);
    if (!standard) {
        fclose(file);
    }
    if (error != WDRO_OK) {
        wdro_source_free(source);
    }
    return error;
}

void wdro_source_free(wdro_source *source) {
    free((void *)source->bytes);
    source->bytes = NULL;
    source->size = 0;
}
