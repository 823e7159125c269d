/* A job's pictures, in SVG. They fail only for want of memory. */
#ifndef WDRO_CLI_REPORT_PLOTS_H
#define WDRO_CLI_REPORT_PLOTS_H

#include "cli/job.h"

/* Both bounds by iteration, above their relative gap. */
wdro_error draw_bounds(FILE *file, const Job *job);
/* The distribution of the decision's cost on the samples. Some sample must have a cost. */
wdro_error draw_costs(FILE *file, const Job *job);
/* The samples, and where the job's worst-case distribution takes them. */
wdro_error draw_moves(FILE *file, const Job *job);

#endif
