/* Why a problem with uncertain rows has no optimum. */
#ifndef WDRO_ROBUST_DECOMPOSITION_DIAGNOSE_H
#define WDRO_ROBUST_DECOMPOSITION_DIAGNOSE_H

#include "robust/decomposition/decomposition.h"
#include "robust/recourse/mean_value.h"

typedef struct {
    Instance *instance; /* its model holds each auxiliary problem in turn, to save a second one */
    Decomposition *decomposition;
    MeanValueProblem *mean_value;
    const Request *request;
    Solution *solution;
    double *point; /* scratch for a point, */
    bool *rows;    /* and for the solution's rows */
} Diagnosis;

/* After a run that ended without an optimum: settles whether that is so, and why. */
void wdro_diagnose(const Diagnosis *diagnosis);

#endif
