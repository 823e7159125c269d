/* A table of a model's data: a header, and rows that start with labels. After a failure these do
 * nothing, and wdro_data_table_close returns the error. */
#ifndef WDRO_IO_CSV_DATA_TABLE_H
#define WDRO_IO_CSV_DATA_TABLE_H

#include "io/csv/sheet.h"

typedef struct {
    Sheet sheet;
    WDRO_LIST(char *) headings; /* one for each column */
    int header_line;
    int margin;    /* empty columns at the left, which the rows are given without */
    int *selected; /* behind sheet.columns */
} DataTable;

/* Finds the delimiter and the header. */
void wdro_data_table_open(DataTable *table, const wdro_source *source, wdro_messages *messages);
wdro_error wdro_data_table_close(DataTable *table);

/* The column from `first` on with this heading, matched as a samples file's are. If there is none
 * it returns WDRO_NONE, and fails if one is `required`. */
int wdro_data_table_column(DataTable *table, Span heading, int first, bool required);
/* Says which columns, [first, end), will be read as numbers. */
bool wdro_data_table_select(DataTable *table, int first, int end);

/* Moves the sheet to the next row that is not blank, a total or a footer. */
bool wdro_data_table_next_row(DataTable *table);

#endif
