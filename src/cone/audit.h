/* The audit of an answer to a minimum, on the caller's own data and in twice the working precision.
 *
 * Each row is judged beside its own terms, so one huge number excuses no other row. A cone is
 * judged as the row that touches it at the point, since its own rows' terms may cancel by design,
 * as in (t + 1, t - 1, 2 x). */
#ifndef WDRO_CONE_AUDIT_H
#define WDRO_CONE_AUDIT_H

#include "base/compensated.h"
#include "cone/program.h"

/* What an entry's row belongs to: itself if it is linear, or else its cone. */
typedef struct {
    int head;
    wdro_cone cone;
} RowGroup;

typedef struct {
    const wdro_cone_problem *problem;
    int *sorted; /* [entries] by column, and then by row */
    int *by_row,
        *start;      /* [entries], [the more of rows and columns, + 1]; at last, of each column */
    RowGroup *group; /* [rows] */
    CompensatedSum *sums; /* [rows] A x + b */
    double *normal;       /* [rows] of the tangent to its cone */
    double *terms;        /* [rows] at a cone's head: that tangent's */
    bool *fails;          /* [rows] */
} ConeAudit;

typedef struct {
    double objective, dual_objective;
    double primal_residual, dual_residual, gap; /* as in wdro_cone_solution */
    /* The largest violation of a row over its terms, or over 1 if that is more. */
    double feasibility_error;
    /* The largest of that, the same for the columns, and the relative gap once it is widened by
     * each violation times its multiplier. */
    double optimality_error;
} ConeMeasures;

ConeAudit wdro_cone_audit_carve(Arena *arena, const wdro_cone_problem *problem);
void wdro_cone_audit_prepare(const ConeAudit *audit);

/* Moves z into the dual cones, if rounding has left it outside. */
ConeMeasures wdro_audit_point(const ConeAudit *audit, double tolerance, const double *x, double *z);

/* These remove an interior point's noise from a certificate, and scale it to b'z = -1 or c'd = -1.
 * They return its largest violation over that violation's terms, with no floor: it is exact for
 * data that differ by so much. That is infinite if nothing is left of the certificate. */
double wdro_audit_farkas(const ConeAudit *audit, double tolerance, double *z);
double wdro_audit_ray(const ConeAudit *audit, double tolerance, double *ray);

#endif
