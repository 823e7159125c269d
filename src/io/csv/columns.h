/* Which column of a samples file holds each parameter, and where its table starts. */
#ifndef WDRO_IO_CSV_COLUMNS_H
#define WDRO_IO_CSV_COLUMNS_H

#include "io/csv/sheet.h"

/* What a column is looked for by. */
typedef struct {
    const char *name; /* of the parameter, or "weight" */
    Span heading;
    int number;  /* from "NAME=3", counted from 0; or WDRO_NONE */
    bool mapped; /* by the options */
} Request;

enum { COLUMN_AMBIGUOUS = -2 }; /* two headings match equally well */

/* Entry `parameters` of each array is for the weights. */
typedef struct {
    int parameters;
    Request *requests; /* [parameters + 1] */
    int *columns;      /* [parameters + 1]; WDRO_NONE if there is none */
    int *trial;        /* [parameters + 1] what wdro_match_headings found */
    int width;         /* cells in the header, or else in the first row */
    Span corner;       /* the header's first cell */
    bool has_header;
} Columns;

/* Makes the requests from the model and the sheet's options. Free the columns even on failure. */
bool wdro_columns_request(Columns *columns, Sheet *sheet, const wdro_model *model);
void wdro_columns_free(Columns *columns);

/* Fills `trial` from the sheet's current row. Returns how many parameters it found by heading. */
int wdro_match_headings(Columns *columns, Sheet *sheet);
/* Takes the current row as the header, or fails for the first parameter that it lacks. */
bool wdro_accept_header(Columns *columns, Sheet *sheet);

/* Finds the delimiter and the columns, and leaves the sheet just before the first row of data. */
bool wdro_find_table(Columns *columns, Sheet *sheet);

#endif
