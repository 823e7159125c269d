/* What `wdro export` adds to the header of wdro_write_c_data. */
#ifndef WDRO_IO_WRITE_C_HEADER_H
#define WDRO_IO_WRITE_C_HEADER_H

#include "io/text/memory.h"
#include "wdro_io.h"

/* The problem's arrays of numbers: its terms' values, and then its bounds in their order. */
enum { PROBLEM_ARRAYS = 7 };

typedef struct {
    const char *name;
    const double *values; /* NULL for the terms */
    int count;
} ProblemArray;

ProblemArray wdro_problem_array(const wdro_problem *problem, int array);

/* What one of those numbers gains for each unit of one of the model's constants. */
typedef struct {
    int constant, array, index;
    double slope;
} ConstantSlope;

typedef struct {
    char flags[256];                 /* for the compiler */
    WDRO_LIST(ConstantSlope) slopes; /* those of one constant stand together */
} HeaderExtras;

void wdro_write_c_header(FILE *file, const wdro_c_data *data, const HeaderExtras *extras);

#endif
