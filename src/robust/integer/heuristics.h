/* Ways to a good decision that prove nothing. All start from the root's box and relaxed point. */
#ifndef WDRO_ROBUST_INTEGER_HEURISTICS_H
#define WDRO_ROBUST_INTEGER_HEURISTICS_H

#include "robust/integer/search.h"

/* Rounds one variable after another, within what the earlier ones imply. A fraction of at least
 * `threshold` goes up. */
void wdro_round_point(Search *search, const double *point, double threshold);

/* Where a dive takes a fractional variable. It starts with the one that has least far to go. */
typedef enum { DIVE_UP, DIVE_NEAREST, DIVE_GUIDED /* towards the best decision */ } DiveRule;

/* Rounds one variable and solves the relaxation again, until its point is whole. */
void wdro_dive(Search *search, DiveRule rule);

/* A short branch and bound, with the variables fixed on which a relaxed point and a decision agree
 * (RINS). Without a decision, it searches the point's roundings (RENS). */
void wdro_search_neighbourhood(Search *search, const double *point, const double *decision);

#endif
