/* The concave envelope of a separable convex function over a box: the sum of its secants. */
#include "normmax/spatial/secant.h"

/* Of the largest sum; a tangent at 0 would be vertical. */
#define SECANT_LOWEST_TANGENT 1e-6

static double secant_term(const Secants *secants, int i, double t) {
    if (secants->objective->kind == GAIN_BOX) {
        return wdro_box_gain(secants->objective, secants->axis[i], t);
    }
    double size = fabs(t) / secants->unit;
    if (secants->exponent == 2) {
        return size * size;
    }
    return secants->exponent == 1 ? size : pow(size, secants->exponent);
}

/* The slope of a piecewise linear term far out on one side. */
static double secant_far_slope(const Secants *secants, int i, double sign) {
    const NormObjective *objective = secants->objective;
    if (objective->kind != GAIN_BOX) {
        return sign / secants->unit;
    }
    return sign > 0 ? objective->up[secants->axis[i]] : -objective->down[secants->axis[i]];
}

void wdro_secants_begin(Secants *secants, const NormObjective *objective, double exponent) {
    bool box = objective->kind == GAIN_BOX;
    secants->objective = objective;
    secants->exponent = box ? 1 : exponent;
    secants->unit = wdro_secants_widest(secants);
    secants->factor = box ? 1 : wdro_norm_gain(objective, secants->unit);
    secants->power = (objective->kind == GAIN_SQUARE ? 2 : 1) / secants->exponent;
    secants->tangent_at = HUGE_VAL;
}

/* Bounds factor s^power on [least, most]: by a tangent if it is concave, else by its secant. */
static void secant_fit_power(Secants *secants) {
    double least = secants->least;
    double most = secants->most;
    double power = secants->power;
    double rate = 1;
    double base = 0;
    if (power > 1 && most > least) {
        rate = (pow(most, power) - pow(least, power)) / (most - least);
        base = pow(least, power) - rate * least;
    } else if (power != 1 && most > 0) {
        double tangent_at = secants->tangent_at;
        double height = pow(tangent_at, power);
        rate = power * height / tangent_at;
        base = height - rate * tangent_at;
    }
    secants->rate = secants->factor * rate;
    secants->base = secants->factor * base;
}

void wdro_secants_fit(Secants *secants) {
    double least = 0;
    double most = 0;
    for (int i = 0; i < secants->count; i++) {
        double low = secants->low[i];
        double high = secants->high[i];
        double anchor = isfinite(low) ? low : high;
        double height = secant_term(secants, i, anchor);
        if (isinf(low) || isinf(high)) {
            secants->slopes[i] = secant_far_slope(secants, i, isinf(high) ? 1 : -1);
        } else {
            double other = secant_term(secants, i, high);
            secants->slopes[i] = high > low ? (other - height) / (high - low) : 0;
            least += low < 0 && high > 0 ? 0 : wdro_min(height, other);
            most += wdro_max(height, other);
        }
        secants->heights[i] = height - secants->slopes[i] * anchor;
    }
    secants->least = secants->power < 1 ? wdro_max(least, SECANT_LOWEST_TANGENT * most) : least;
    secants->most = most;
    secants->tangent_at = wdro_clamp(secants->tangent_at, secants->least, most);
    secant_fit_power(secants);
}

void wdro_secants_move_tangent(Secants *secants, const double *t) {
    double sum = wdro_secants_sum(secants, t);
    *(sum > secants->tangent_at ? &secants->least : &secants->most) = secants->tangent_at;
    double far = wdro_clamp(sum, secants->least, secants->most);
    secants->tangent_at = sqrt(secants->tangent_at) * sqrt(far);
    secant_fit_power(secants);
}

double wdro_secants_sum(const Secants *secants, const double *t) {
    double sum = 0;
    for (int i = 0; i < secants->count; i++) {
        sum += secants->heights[i] + secants->slopes[i] * t[i];
    }
    return sum;
}

/* A piecewise linear term is split at its kink nearest t. A curved one is split between t, where
 * both halves would be exact, and the middle, which shrinks them most. */
static double secant_split_point(const Secants *secants, int i, double t) {
    double low = secants->low[i];
    double high = secants->high[i];
    if (secants->exponent > 1) {
        return SECANT_PULL * t + (1 - SECANT_PULL) * (low + high) / 2;
    }
    double kink = secants->objective->kind == GAIN_BOX ? copysign(secants->objective->price, t) : 0;
    return low < kink && kink < high ? kink : -kink;
}

SecantSplit wdro_secants_split(const Secants *secants, const double *t, bool shrink) {
    SecantSplit split = {WDRO_NONE, 0};
    bool curved = secants->exponent != 1 || secants->power != 1;
    double worst = 0;
    double widest = 0;
    int wide = WDRO_NONE;
    for (int i = 0; i < secants->count; i++) {
        double at = secant_split_point(secants, i, t[i]);
        double gap =
            secants->heights[i] + secants->slopes[i] * t[i] - secant_term(secants, i, t[i]);
        if (curved && secants->high[i] - secants->low[i] < SECANT_NARROWEST * secants->unit) {
            continue;
        }
        if (gap > worst && secants->low[i] < at && at < secants->high[i]) {
            worst = gap;
            split = (SecantSplit){i, at};
        }
        if (secants->high[i] - secants->low[i] > widest) {
            widest = secants->high[i] - secants->low[i];
            wide = i;
        }
    }
    if ((shrink || split.axis == WDRO_NONE) && curved && wide != WDRO_NONE) {
        return (SecantSplit){wide, (secants->low[wide] + secants->high[wide]) / 2};
    }
    return split;
}
