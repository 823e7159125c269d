/* Numbers that stand for a missing value, such as -999. */
#ifndef WDRO_IO_CSV_MISSING_H
#define WDRO_IO_CSV_MISSING_H

#include "io/csv/sheet.h"

enum { MOST_CODES = 64 };

typedef struct {
    int count;
    double values[MOST_CODES];
    int lines[MOST_CODES]; /* where the file declares each; 0 for one of the options */
} MissingCodes;

/* Those of the options, and those that a remark declares above the sheet's current line, or at the
 * end of the file. */
bool wdro_find_missing_codes(Sheet *sheet, MissingCodes *codes);

/* The code that the value is, or WDRO_NONE. */
int wdro_missing_code(const MissingCodes *codes, double value);

/* Of `count` values, `stride` apart, the first that is a customary code and lies far from the
 * others; or WDRO_NONE. */
int wdro_suspect_code(const double *values, int count, size_t stride);

#endif
