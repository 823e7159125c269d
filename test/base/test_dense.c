/* The dense kernels, at sizes on both sides of the switch to the library, with it and without. */
#include "base/dense.h"
#include "base/random.h"
#include "base/vector.h"
#include "support/test.h"

enum { MOST = 160 };

static const int orders[] = {1, 5, 9, 64, 65, 150};
static double given[MOST][MOST], panel[DENSE_PANEL * MOST], least[MOST];

/* sign * G G' for a G with `rank` columns. The panel's lower triangle must not be read. */
static void draw(int n, int rank, double sign) {
    static double g[MOST][2 * MOST];
    Random random = {(uint64_t)n};
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < rank; k++) {
            g[i][k] = wdro_random_normal(&random) / sqrt(rank);
        }
        for (int j = 0; j <= i; j++) {
            given[i][j] = NAN;
            given[j][i] = sign * wdro_dot(rank, g[i], g[j]);
        }
    }
}

static void factor(int n, int count, double sign, bool library) {
    for (int i = 0; i < count; i++) {
        wdro_copy(n, given[i], panel + wdro_at(i, n));
    }
    wdro_panel_factor(n, count, sign, least, panel, library);
    wdro_panel_normalize(n, count, sign, panel);
}

static double unit_upper(int n, int i, int j) {
    return i == j ? 1 : panel[i * n + j];
}

/* The largest error in the panel's rows of U' diag(pivots) U. */
static double error_of_product(int n, int count) {
    double worst = 0;
    for (int i = 0; i < count; i++) {
        for (int j = i; j < n; j++) {
            double sum = 0;
            for (int k = 0; k <= i; k++) {
                sum += unit_upper(n, k, i) * unit_upper(n, k, j) / panel[k * n + k];
            }
            worst = fmax(worst, isnan(sum) ? HUGE_VAL : fabs(sum - given[i][j]));
        }
    }
    return worst;
}

START_TEST(the_factors_multiply_to_the_matrix) {
    int n = orders[_i / 2];
    wdro_fill(n, 0, least);
    for (int sign = -1; sign <= 1; sign += 2) {
        for (int count = wdro_min_int(n, DENSE_PANEL); count > 0; count /= 2) {
            draw(n, 2 * n, sign);
            factor(n, count, sign, _i % 2);
            ck_assert_double_le(error_of_product(n, count), 1e-13);
            ck_assert_double_gt(sign * panel[wdro_at(count - 1, n + 1)], 0);
        }
    }
}
END_TEST

START_TEST(a_singular_matrix_is_factored_with_raised_pivots) {
    int n = orders[_i / 2], count = wdro_min_int(n, DENSE_PANEL);
    draw(n, n / 4, 1);
    wdro_fill(n, 1e-10, least);
    factor(n, count, 1, _i % 2);
    assert_close(error_of_product(n, count) / 1e-10, 1, 0.01);
}
END_TEST

START_TEST(a_pivot_of_the_wrong_sign_is_replaced_by_its_magnitude) {
    int n = orders[_i / 2], count = wdro_min_int(n, DENSE_PANEL), wrong = n / 3;
    wdro_fill(n, 0, least);
    for (int i = 0; i < n; i++) {
        wdro_fill(n, 0, given[i]);
        given[i][i] = i == wrong ? -4 : 2;
    }
    factor(n, count, 1, _i % 2);
    for (int i = 0; i < count; i++) {
        assert_close(panel[wdro_at(i, n + 1)], i == wrong ? 0.25 : 0.5, 1e-15);
    }
}
END_TEST

/* The panel's U is completed by rows of the identity. */
START_TEST(substitutions_undo_products_with_the_factor) {
    int n = orders[_i / 2], count = wdro_min_int(n, DENSE_PANEL);
    double lower[MOST], upper[MOST];
    wdro_fill(n, 0, least);
    draw(n, 2 * n, 1);
    factor(n, count, 1, _i % 2);
    for (int i = 0; i < n; i++) {
        lower[i] = upper[i] = i;
    }
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < n; j++) {
            lower[j] += unit_upper(n, i, j) * i;
            upper[i] += unit_upper(n, i, j) * j;
        }
    }
    wdro_panel_forward(n, count, panel, lower);
    wdro_panel_backward(n, count, panel, upper);
    for (int i = 0; i < n; i++) {
        assert_close(lower[i], i, 1e-12);
        assert_close(upper[i], i, 1e-12);
    }
}
END_TEST

START_TEST(a_product_of_integers_is_exact) {
    int columns = orders[_i / 2], rows = (columns + 2) / 3, depth = 20;
    for (int k = 0; k < depth * MOST; k++) {
        given[k / MOST][k % MOST] = k * k % 17 - 8;
    }
    wdro_dense_product(rows, columns, depth, given[0], given[0] + 3, MOST, panel, _i % 2);
    for (int at = 0; at < rows * columns; at++) {
        double sum = 0;
        for (int k = 0; k < depth; k++) {
            sum += given[k][at / columns] * given[k][3 + at % columns];
        }
        ck_assert_double_eq(panel[at], sum);
    }
}
END_TEST

void add_tests(TCase *tests) {
    int cases = 2 * COUNT(orders);
    tcase_add_loop_test(tests, the_factors_multiply_to_the_matrix, 0, cases);
    tcase_add_loop_test(tests, a_singular_matrix_is_factored_with_raised_pivots, 0, cases);
    tcase_add_loop_test(tests, a_pivot_of_the_wrong_sign_is_replaced_by_its_magnitude, 0, cases);
    tcase_add_loop_test(tests, substitutions_undo_products_with_the_factor, 0, cases);
    tcase_add_loop_test(tests, a_product_of_integers_is_exact, 0, cases);
}
