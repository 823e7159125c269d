/* What a CBF file says:
 *
 *     minimize (or maximize) c'x + c0   subject to   A x + b in the cones of CON,
 *                                                    x in the cones of VAR.
 *
 * The coordinates are gathered as one matrix [c' c0; A b]. */
#ifndef WDRO_IO_CBF_CBF_ITEMS_H
#define WDRO_IO_CBF_CBF_ITEMS_H

#include "io/text/entries.h"
#include "io/text/text.h"

enum {
    COST_ROW = -2,     /* c and c0 */
    OFFSET_COLUMN = -2 /* b and c0 */
};

typedef struct {
    wdro_cone cone;
    signed char sign; /* as in wdro_cbf */
} Domain;

/* The variables or the constraints, and their cones. */
typedef struct {
    int size;
    WDRO_LIST(Domain) domains;
} Space;

typedef struct {
    Space variables, constraints;
    Entries entries; /* merged */
    bool maximize;
    int relaxed; /* variables */
} CbfItems;

/* Start from {0}, and free the three lists whether or not it succeeds. */
bool wdro_read_cbf_items(Text *text, bool relax, CbfItems *items);

#endif
