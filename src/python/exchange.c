/* Arrays, text and files on their way to and from Python. */
#define _POSIX_C_SOURCE 200809L

#include "python/exchange.h"

#include "io/text/memory.h"
#include "io/text/message.h"

#include <stdlib.h>
#include <string.h>

const double *fetch_numbers(const Exchange *exchange, const char *name, size_t *count) {
    size_t size = 0;
    const double *numbers = exchange->fetch(name, &size);
    *count = size / sizeof(double);
    return numbers;
}

void emit_numbers(const Exchange *exchange, const char *name, size_t count, const double *numbers) {
    if (numbers) {
        exchange->emit(name, numbers, count * sizeof(double));
    }
}

void emit_text(const Exchange *exchange, const char *name, const char *text) {
    exchange->emit(name, text, strlen(text));
}

FILE *capture_open(Capture *capture) {
    *capture = (Capture){0};
    capture->file = open_memstream(&capture->bytes, &capture->size);
    return capture->file;
}

bool capture_emit(Capture *capture, const Exchange *exchange, const char *name) {
    bool whole = capture->file && !ferror(capture->file);
    whole = capture->file && fclose(capture->file) == 0 && whole;
    if (whole) {
        exchange->emit(name, capture->bytes, capture->size);
    }
    free(capture->bytes);
    return whole;
}

wdro_error fetch_file(const Exchange *exchange, const char *path, wdro_source *source,
                      wdro_messages *messages) {
    char name[FILENAME_MAX + 8];
    size_t size = 0;
    snprintf(name, sizeof name, "file %s", path);
    const void *held = exchange->fetch(name, &size);
    if (!held) {
        wdro_error error = wdro_source_load(path, source, messages);
        if (error == WDRO_OK && exchange->fetch("files", &size)) {
            exchange->emit(name, source->bytes, source->size);
        }
        return error;
    }
    char *bytes = WDRO_NEW(char, size);
    if (!bytes) {
        return wdro_complain(messages, WDRO_ERROR_MEMORY, path, WDRO_NOWHERE,
                             "there is not enough memory to load this file");
    }
    *source = (wdro_source){path, memcpy(bytes, held, size), size};
    return WDRO_OK;
}
