/* Every second-order cone (s_0, s_1, ...) is the rotated cone (s_0 + s_1, (s_0 - s_1) / 2, ...).
 *
 * Modelling tools write t >= x^2 as (t + 1, t - 1, 2 x). If t is large, all that matters is then in
 * the last digits of two rows. In the rotated cone those rows are 2 t and 1, and can be scaled. */
#ifndef WDRO_CONE_ROTATE_H
#define WDRO_CONE_ROTATE_H

#include "cone/program.h"

/* Rewrites the problem, with arrays from the arena. False, with the problem as it was, if it has no
 * such cone or the arena has no room. A measuring arena takes the most that this can need. */
bool wdro_rotate_cones(wdro_cone_problem *problem, Arena *arena);

/* Turns the multipliers of the rewritten problem into those of the given one. */
void wdro_rotate_multipliers_back(const wdro_cone_problem *given, double *z);

#endif
