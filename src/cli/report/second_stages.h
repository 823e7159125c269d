/* The second stage of the job's decision at each of its samples. */
#ifndef WDRO_CLI_REPORT_SECOND_STAGES_H
#define WDRO_CLI_REPORT_SECOND_STAGES_H

#include "cli/job.h"

/* One row for each sample: its total cost and its second-stage variables, or else the duals of the
 * second-stage rows. What max, min and abs added is left out. */
typedef enum { TABLE_RECOURSE, TABLE_DUALS } StageTable;

typedef struct {
    /* Comes before the rows. For TABLE_RECOURSE the first column is "cost". */
    void (*header)(void *context, int count, char **names);
    /* Returns whether to go on. The numbers are NAN where the second stage has no optimum. */
    bool (*row)(void *context, int sample, int count, const double *numbers);
    void *context;
} StageSink;

/* It fails only for want of memory. */
wdro_error list_second_stages(const Job *job, StageTable table, const StageSink *sink);

/* The same as CSV. */
wdro_error write_second_stages(FILE *file, const Job *job, StageTable table);

#endif
