/* Ranges and ticks at 1, 2 or 5 times a power of ten. */
#include "io/write/axis.h"

#include "base/vector.h"

static const double LARGEST_SHOWN = 1e300; /* so that a range and its margins stay finite */
static const double MARGIN = 0.04;         /* of the range, at each end */
static const double ZERO_ROOM = 0.12;      /* of a logarithmic axis, for its 0 */

bool wdro_axis_can_show(const Axis *axis, double value) {
    return fabs(value) <= LARGEST_SHOWN &&
           (!axis->logarithmic || value > 0 || (value == 0 && axis->admits_zero));
}

void wdro_axis_include(Axis *axis, double value) {
    if (!wdro_axis_can_show(axis, value)) {
        return;
    }
    if (axis->logarithmic && value == 0) {
        axis->has_zero = true;
        return;
    }
    double place = axis->logarithmic ? log10(value) : value;
    axis->low = axis->has_values ? fmin(axis->low, place) : place;
    axis->high = axis->has_values ? fmax(axis->high, place) : place;
    axis->has_values = true;
    axis->has_fractions = axis->has_fractions || value != floor(value);
}

static void add_tick(Axis *axis, double value) {
    if (axis->tick_count < MOST_TICKS) {
        axis->ticks[axis->tick_count++] = value;
    }
}

static double round_step(double least) {
    double power = pow(10, floor(log10(least)));
    if (least <= 2 * power) {
        return least <= power ? power : 2 * power;
    }
    return least <= 5 * power ? 5 * power : 10 * power;
}

static void add_even_ticks(Axis *axis, double low, double high) {
    double step = round_step((high - low) / 8);
    step = axis->has_fractions ? step : fmax(step, 1);
    double first = ceil(low / step);
    for (int k = 0; k < MOST_TICKS && (first + k) * step <= high; k++) {
        add_tick(axis, (first + k) * step);
    }
    double digits = ceil(log10(fmax(fabs(low), fabs(high)) / step)) + 1;
    axis->digits = (int)wdro_clamp(digits, 6, 15);
}

static void add_logarithmic_ticks(Axis *axis) {
    static const double multiples[] = {1, 2, 5};
    double decades = axis->high - axis->low;
    if (decades < 1) {
        add_even_ticks(axis, pow(10, axis->low), pow(10, axis->high));
        return;
    }
    int step = (int)ceil(decades / 9);
    for (int power = step * (int)floor(axis->low / step); power <= axis->high; power += step) {
        for (int k = 0; k < (decades < 2.8 ? 3 : 1); k++) {
            double place = power + log10(multiples[k]);
            if (place >= axis->low && place <= axis->high && place < 301) {
                add_tick(axis, multiples[k] * pow(10, power));
            }
        }
    }
    axis->digits = 6;
}

void wdro_axis_finish(Axis *axis) {
    double size = fmax(fabs(axis->low), fabs(axis->high));
    double range = axis->high - axis->low;
    double margin = MARGIN * range;
    if (range <= 1e-12 * size || range < (axis->logarithmic ? 1e-12 : 1e-290)) {
        margin = axis->logarithmic || size < 1e-290 ? 1 : 0.1 * size;
    }
    axis->low -= margin;
    axis->high += margin;
    if (axis->has_zero) {
        add_tick(axis, 0);
    }
    if (axis->logarithmic) {
        add_logarithmic_ticks(axis);
    } else {
        add_even_ticks(axis, axis->low, axis->high);
    }
}

double wdro_axis_fraction(const Axis *axis, double value) {
    if (axis->logarithmic && value <= 0) {
        return axis->has_zero ? MARGIN : 0;
    }
    double place = axis->logarithmic ? log10(value) : value;
    double fraction = wdro_clamp((place - axis->low) / (axis->high - axis->low), 0, 1);
    return axis->has_zero ? ZERO_ROOM + (1 - ZERO_ROOM) * fraction : fraction;
}
