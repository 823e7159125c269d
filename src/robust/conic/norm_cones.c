/* |t|_q <= bound, as linear rows and second-order cones, for any rational q from 1 to infinity. */
#include "robust/conic/builder.h"

/* A factor of a geometric mean: a column, to a power. */
typedef struct {
    int column, power;
} MeanFactor;

/* w^2 <= u v */
static void build_mean_of_two(ConeBuilder *builder, int w, int u, int v) {
    int row = wdro_build_cone(builder, WDRO_CONE_ROTATED, 3);
    wdro_build_entry(builder, row, u, sqrt(0.5));
    wdro_build_entry(builder, row + 1, v, sqrt(0.5));
    wdro_build_entry(builder, row + 2, w, 1);
}

/* size^n <= share^m bound^(n - m), for q = n / m. Padded with factors `size` to a power of two,
 * this is a geometric mean. Each round halves the powers, and pairs up the odd ones. */
static void build_power_tower(ConeBuilder *builder, Exponent q, int size, int share, int bound) {
    int total = 2;
    while (total < q.numerator) {
        total *= 2;
    }
    MeanFactor factors[6] = {
        {share, q.denominator}, {bound, q.numerator - q.denominator}, {size, total - q.numerator}};
    for (int count = 3; total > 1; total /= 2) {
        int kept = 0;
        int odd[6];
        int odd_count = 0;
        for (int f = 0; f < count; f++) {
            if (factors[f].power % 2) {
                odd[odd_count++] = factors[f].column;
            }
            if (factors[f].power > 1) {
                factors[kept++] = (MeanFactor){factors[f].column, factors[f].power / 2};
            }
        }
        for (int o = 0; o + 1 < odd_count; o += 2) {
            int mean = total == 2 ? size : wdro_build_columns(builder, 1);
            build_mean_of_two(builder, mean, odd[o], odd[o + 1]);
            factors[kept++] = (MeanFactor){mean, 1};
        }
        count = kept;
    }
}

NormRows wdro_build_norm(ConeBuilder *builder, Exponent exponent, int dimension, int bound) {
    if (exponent.numerator == 2 * exponent.denominator) {
        int row = wdro_build_cone(builder, WDRO_CONE_SECOND_ORDER, dimension + 1);
        wdro_build_entry(builder, row, bound, 1);
        return (NormRows){row + 1, WDRO_NONE};
    }
    /* |t_k| <= size_k, which under the maximum norm is the bound itself. */
    bool maximum = exponent.denominator == 0;
    int sizes = maximum ? bound : wdro_build_columns(builder, dimension);
    int row = wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 2 * dimension);
    for (int k = 0; k < 2 * dimension; k++) {
        wdro_build_entry(builder, row + k, maximum ? bound : sizes + k % dimension, 1);
    }
    if (!maximum) { /* the shares size_k^q / bound^(q - 1) add up to at most the bound */
        bool linear = exponent.numerator == exponent.denominator;
        int shares = linear ? sizes : wdro_build_columns(builder, dimension);
        int sum = wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 1);
        wdro_build_entry(builder, sum, bound, 1);
        for (int k = 0; k < dimension; k++) {
            wdro_build_entry(builder, sum, shares + k, -1);
            if (!linear) {
                build_power_tower(builder, exponent, sizes + k, shares + k, bound);
            }
        }
    }
    return (NormRows){row, row + dimension};
}

void wdro_build_norm_entry(ConeBuilder *builder, NormRows norm, int k, int column, double value) {
    wdro_build_entry(builder, norm.first + k, column, value);
    if (norm.mirror != WDRO_NONE) {
        wdro_build_entry(builder, norm.mirror + k, column, -value);
    }
}

double wdro_norm_multiplier(NormRows norm, const double *multipliers, int k) {
    return multipliers[norm.first + k] -
           (norm.mirror != WDRO_NONE ? multipliers[norm.mirror + k] : 0);
}
