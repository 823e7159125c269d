/* Integer first stages, by branch and bound above either formulation. */
#ifndef WDRO_ROBUST_INTEGER_BRANCH_AND_BOUND_H
#define WDRO_ROBUST_INTEGER_BRANCH_AND_BOUND_H

#include "robust/integer/search.h"

/* NULL while measuring, and if no variable is integer. */
Search *wdro_search_carve(Arena *arena, Formulation *formulation);

/* As wdro_formulation_solve, for the optimum. */
wdro_error wdro_solve_integer(Search *search, const Request *request, Solution *solution,
                              wdro_fault *fault);

#endif
