/* Writes one JSON value as it goes, indented, with a newline after the outermost bracket.
 *
 * Start from {.file = stream}. `key` is NULL for the outermost value and inside an array. */
#ifndef WDRO_IO_WRITE_JSON_H
#define WDRO_IO_WRITE_JSON_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    int depth;
    bool filled; /* the innermost object or array has a member */
} Json;

/* `bracket` is '{' or '[' to open, and '}' or ']' to close. */
void wdro_json_open(Json *json, const char *key, char bracket);
void wdro_json_close(Json *json, char bracket);

/* At full precision, which suits counts too; null if it is not finite. */
void wdro_json_number(Json *json, const char *key, double value);
/* null if `value` is NULL. */
void wdro_json_string(Json *json, const char *key, const char *value);
void wdro_json_bool(Json *json, const char *key, bool value);
/* {names[i]: values[i]}, or null if `values` is NULL. */
void wdro_json_named_numbers(Json *json, const char *key, int count, char *const *names,
                             const double *values);

#endif
