/* The readers of the sections that come after ROWS and COLUMNS. Each takes one card. */
#ifndef WDRO_IO_MPS_MPS_SECTIONS_H
#define WDRO_IO_MPS_MPS_SECTIONS_H

#include "io/mps/mps_cards.h"
#include "io/program/program.h"

/* RHS or RANGES */
bool wdro_read_row_values(Cards *cards, Program *program, bool is_range);
/* BOUNDS. *warned says whether a column has been new there. */
bool wdro_read_column_bound(Cards *cards, Program *program, bool *warned);

/* What QUADOBJ, QMATRIX, QSECTION and QCMATRIX keep between cards. */
typedef struct {
    int row;     /* WDRO_NONE: the objective, which is known only at the end */
    Names pairs; /* "row left right" for each entry of a triangle */
} Quadratic;

bool wdro_read_quadratic(Cards *cards, Program *program, Quadratic *quadratic);

#endif
