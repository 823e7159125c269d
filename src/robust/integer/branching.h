/* Reliability branching, after Achterberg, Koch and Martin. */
#ifndef WDRO_ROBUST_INTEGER_BRANCHING_H
#define WDRO_ROBUST_INTEGER_BRANCHING_H

#include "robust/integer/search.h"

/* The two children of a node, the more promising one first. */
typedef struct {
    TreeBranch branches[2];
    double bounds[2];
} NodeSplit;

void wdro_reset_pseudo_costs(Search *search);

/* Notes what a branch has raised the bound by. */
void wdro_record_gain(Search *search, const TreeBranch *branch, double gain);

/* Splits search->box at search->point, which need not be fractional. False if the box fixes all the
 * integer variables. */
bool wdro_choose_split(Search *search, double bound, NodeSplit *split);

#endif
