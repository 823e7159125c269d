/* The second stage's y. The methods need only its value and its dual, so y is built on request. */
#ifndef WDRO_ROBUST_RECOURSE_PRIMAL_SOLUTION_H
#define WDRO_ROBUST_RECOURSE_PRIMAL_SOLUTION_H

#include "robust/recourse/recourse.h"

/* After an optimal wdro_solve_recourse: y[second], in the model's units. It spends worker->rhs. */
void wdro_recourse_primal(const Recourse *recourse, RecourseWorker *worker, double *y);

#endif
