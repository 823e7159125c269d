/* What the files of the LP reader share. Functions return false on failure, as in text.h. */
#ifndef WDRO_IO_LP_LP_READER_H
#define WDRO_IO_LP_LP_READER_H

#include "io/lp/lp_tokens.h"
#include "io/program/program.h"

typedef enum {
    SECTION_NONE,
    SECTION_MINIMIZE,
    SECTION_MAXIMIZE,
    SECTION_ROWS,
    SECTION_BOUNDS,
    SECTION_GENERAL,
    SECTION_BINARY,
    SECTION_SEMICONTINUOUS,
    SECTION_OTHER, /* one that must be empty */
    SECTION_END
} Section;

typedef struct {
    LpTokens tokens;
    Program *program;
    Section section;
    Span keyword; /* that opened it */
} LpReader;

/* The section that a keyword at the start of `line` opens, with *keyword its text. */
Section wdro_lp_keyword(Span line, Span *keyword);
/* The same for the current token, which may instead be a variable of that name. */
Section wdro_lp_section_at(const LpReader *reader, Span *keyword);

/* Each reads one statement. */
bool wdro_lp_read_objective(LpReader *reader);
bool wdro_lp_read_row(LpReader *reader);
bool wdro_lp_read_bound(LpReader *reader);
/* Takes a variable's name. Returns its column, or WDRO_NONE. */
int wdro_lp_read_column(LpReader *reader);

#endif
