/* A delimited text file as rows of cells, and a cell as a number. */
#ifndef WDRO_IO_CSV_SHEET_H
#define WDRO_IO_CSV_SHEET_H

#include "io/text/memory.h"
#include "io/text/text.h"

/* The delimiters that are detected, in order of preference. */
#define WDRO_DELIMITERS "\t;|, "

typedef struct {
    Span text; /* without its quotes and the blanks around it; an inner quote is still doubled */
    bool quoted;
} Cell;

typedef struct {
    Text text;
    wdro_csv_options options;
    char delimiter;        /* ' ' stands for runs of blanks */
    WDRO_LIST(Cell) cells; /* of the current row */
    int line;              /* where that row starts */
    /* The columns that are read as numbers; they settle the decimal mark. */
    const int *columns;
    int column_count;
    char mark;     /* the decimal mark; 0 while no cell has needed one */
    int mark_line; /* where the file showed it; 0 if it was given or assumed */
    bool warned_of_grouping, warned_of_suffix;
    char name[2 * WDRO_MAX_NAME_BYTES]; /* behind wdro_sheet_name */
} Sheet;

bool wdro_sheet_open(Sheet *sheet, const wdro_source *source, const wdro_csv_options *options,
                     wdro_messages *messages);
wdro_error wdro_sheet_close(Sheet *sheet);

/* The delimiters to try: the one in the options, or else all that are detected. */
Span wdro_sheet_delimiters(const Sheet *sheet);

/* Splits one line into cells. Stray quotes are taken as text, since it may be a title. */
bool wdro_sheet_split(Sheet *sheet, Span line);
/* Reads the next row, whose quoted cells may span lines. False at the end, and on failure. */
bool wdro_sheet_next_row(Sheet *sheet);

/* A column's text in the current row; empty, at the row's end, if the row is too short. */
Span wdro_sheet_cell(const Sheet *sheet, int column);
/* How many cells of the current row hold anything. */
int wdro_sheet_filled(const Sheet *sheet);
/* Whether the line holds nothing but delimiters. */
bool wdro_is_blank_line(Span line);
/* Whether a row's first cell is a word such as "Total". */
bool wdro_is_total(Span label);
/* Whether the line is a comment, or a rule such as "-----+-----". */
bool wdro_is_decoration(Span line);

/* Whether the rows below the current one, their header, each start with a name that has no
 * heading, as R writes them. The sheet is left on the header. */
bool wdro_sheet_has_row_names(Sheet *sheet);

typedef struct {
    char bytes[4 * WDRO_MAX_NAME_BYTES];
} HeadingKey;

/* The heading in lower case, with '_' for whichever of blank, '_', '-' and '.' parts its words. */
Span wdro_fold_heading(Span text, HeadingKey *room);

/* The same, with brackets and commas as '_' too, so that ship[1,2] and ship(1,2) give ship_1_2. The
 * first `joined` of these gaps are left out, and so are those at the end. */
Span wdro_member_key(Span text, int joined, HeadingKey *room);

/* "weight", or "sample weight" if a parameter has taken that name. */
const char *wdro_weight_heading(const wdro_model *model);

/* A name or a header as it was meant: without the apostrophe that keeps it from being a formula. */
Span wdro_without_guard(Span text);

/* A column of the current row as a name: without that apostrophe, and with its quotes single. It
 * lasts until the next call. */
Span wdro_sheet_name(Sheet *sheet, int column);

/* Whether the text is empty, or a word such as NA that stands for no value. */
bool wdro_is_missing(Span text);
/* The same, or one of the options' spellings. */
bool wdro_sheet_is_missing(const Sheet *sheet, Span text);
/* Whether the text is a number under either decimal mark. */
bool wdro_looks_numeric(Span text);
/* Reads a column of the current row as a finite number, or fails. `name` is for the message. */
bool wdro_sheet_number(Sheet *sheet, int column, const char *name, double *value);

#endif
