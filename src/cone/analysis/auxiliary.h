/* Auxiliary variables that keep the factors sparse. A long sum a'v in a row is replaced by a new
 * variable u, and the equality a'v - u = 0 is added, in two cases:
 *
 * - The row belongs to a second-order cone. Such rows are condensed, which would make all of v
 *   adjacent.
 * - The sum is a block's share T x of the linking variables, and there are far fewer such sums than
 *   variables in them. These u are the tender variables; the Schur complement shrinks to their
 * size.
 *
 * The program's own rows and columns keep their indices, values and multipliers. */
#ifndef WDRO_CONE_ANALYSIS_AUXILIARY_H
#define WDRO_CONE_ANALYSIS_AUXILIARY_H

#include "cone/program.h"

/* Rewrites the program, with new arrays from the arena. `describe` still gives a block's original
 * columns and rows; the new ones have no cost and no offset. False, with the program as it was, if
 * nothing is worth replacing or the arena is exhausted. */
bool wdro_add_auxiliary_variables(BlockAngularProgram *program, Arena *arena);

#endif
