/* Which parameters the worst case moves most. These need the job's worst-case distribution. */
#ifndef WDRO_CLI_REPORT_MOVES_H
#define WDRO_CLI_REPORT_MOVES_H

#include "cli/job.h"
#include "io/write/json.h"

/* Means over the worst case's mass. */
typedef struct {
    int parameter;
    double shift, distance; /* of the move, and of its absolute value */
    double share; /* the distance in the ball's own measure, over that of all parameters */
} Move;

/* [parameters], by falling share, for the caller to free. NULL if memory ran out. */
Move *rank_moves(const Job *job);

/* Where an atom's mass came from. */
const double *source_of_atom(const Job *job, int atom);

/* Both do nothing without a distribution. */
void print_moves(const Job *job);
/* The member "moves" of an open object. */
void write_moves(Json *json, const Job *job);

#endif
