/* The section of the scaling report on models that are too large for the exact search alone. */
#ifndef WDRO_BENCH_GAPS_H
#define WDRO_BENCH_GAPS_H

#include "common/report.h"

void write_gaps(Report *report);

#endif
