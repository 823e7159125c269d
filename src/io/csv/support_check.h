/* Whether a sample lies in the model's support. */
#ifndef WDRO_IO_CSV_SUPPORT_CHECK_H
#define WDRO_IO_CSV_SUPPORT_CHECK_H

#include "io/csv/sheet.h"

typedef struct {
    const wdro_model *model;
    double *sums; /* [2 * support rows] each row's value at a sample, and the size of its terms */
    bool warned;
} SupportCheck;

/* Fails for a sample outside, or if the sheet's options accept those, warns of the first. The sheet
 * is on the sample's row, and `number` counts from 1. */
bool wdro_check_sample_in_support(SupportCheck *check, Sheet *sheet, const double *sample,
                                  int number);

#endif
