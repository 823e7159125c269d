/* One axis of a chart: a range that ends on round numbers, and its ticks. */
#ifndef WDRO_IO_WRITE_AXIS_H
#define WDRO_IO_WRITE_AXIS_H

#include <stdbool.h>

enum { MOST_TICKS = 16 };

/* Start from {.logarithmic = ...}, include each value, then finish. */
typedef struct {
    bool logarithmic;
    bool admits_zero; /* though logarithmic, it has a place for 0 */
    bool has_values, has_zero;
    bool has_fractions; /* or else the ticks are whole numbers too */
    double low, high;   /* logarithms, if it is logarithmic */
    int tick_count, digits;
    double ticks[MOST_TICKS];
} Axis;

bool wdro_axis_can_show(const Axis *axis, double value);
void wdro_axis_include(Axis *axis, double value);
void wdro_axis_finish(Axis *axis);

/* Where the value lies, from 0 to 1; one beyond the range lies at its end. */
double wdro_axis_fraction(const Axis *axis, double value);

#endif
