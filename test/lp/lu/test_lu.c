/* The sparse factorization: its solves, its rank, and its conduct when storage is short. */
#include "base/random.h"
#include "base/vector.h"
#include "lp/lu/lu.h"
#include "support/test.h"

#include <string.h>

enum { ORDER = 60 };

static double matrix[ORDER][ORDER];
static unsigned char storage[1 << 18];

/* Random entries over a permuted diagonal. Returns how many there are. */
static int draw_matrix(Random *random, int order, double density) {
    int count = 0;
    for (int i = 0; i < order; i++) {
        for (int j = 0; j < order; j++) {
            bool present = j == (i + 3) % order || wdro_random_uniform(random, 0, 1) < density;
            matrix[i][j] = present ? wdro_random_uniform(random, 0.5, 1) * (j % 2 - 0.5) : 0;
            count += present;
        }
    }
    return count;
}

static bool factor(SparseLu *lu, int order, int capacity) {
    double work[ORDER];
    Arena arena = wdro_arena_over(storage, sizeof storage);
    memset(storage, 0xff, sizeof storage);
    *lu = wdro_lu_carve(&arena, order, capacity);
    ck_assert(!arena.exhausted);
    wdro_pool_clear(&lu->rows, order);
    for (int i = 0; i < order; i++) {
        PoolLine *line = &lu->rows.line[i];
        line->start = lu->rows.used;
        for (int j = 0; j < order; j++) {
            if (matrix[i][j] != 0) {
                lu->rows.index[lu->rows.used] = j;
                lu->rows.value[lu->rows.used++] = matrix[i][j];
            }
        }
        line->count = line->room = lu->rows.used - line->start;
    }
    return wdro_lu_factor(lu, 0.1, work, &(Poller){0});
}

static void assert_solves(const SparseLu *lu, int order, bool transposed) {
    double b[ORDER], x[ORDER], worst = 0;
    ck_assert_int_eq(lu->rank, order);
    for (int i = 0; i < order; i++) {
        b[i] = cos(i);
    }
    (transposed ? wdro_lu_solve_transposed : wdro_lu_solve)(lu, b, x);
    for (int i = 0; i < order; i++) {
        double residual = -cos(i);
        for (int j = 0; j < order; j++) {
            residual += (transposed ? matrix[j][i] : matrix[i][j]) * x[j];
        }
        worst += fabs(residual);
    }
    assert_close(worst / (1 + wdro_max_abs(order, x)), 0, 1e-11);
}

START_TEST(solves_hold_at_every_density_and_capacity) {
    Random random = {1};
    int refused = 0, dense = 0, sparse = 0;
    for (int trial = 0; trial < 1500; trial++) {
        SparseLu lu;
        int order = 1 + wdro_random_below(&random, ORDER);
        int count = draw_matrix(&random, order, pow(wdro_random_uniform(&random, 0, 1), 3));
        int capacity = count + wdro_random_below(&random, trial % 2 ? count : 2 * order * order);
        if (!factor(&lu, order, capacity)) {
            ck_assert_int_lt(capacity, (long)order * (order + 1));
            refused++;
            continue;
        }
        dense += lu.block.order > 0;
        sparse += lu.block.order == 0;
        assert_solves(&lu, order, false);
        assert_solves(&lu, order, true);
    }
    ck_assert(refused > 50 && (dense > 50 || !WDRO_FULL_BUILD) && sparse > 50);
}
END_TEST

START_TEST(repeated_rows_lower_the_rank) {
    Random random = {2};
    for (int trial = 0; trial < 200; trial++) {
        SparseLu lu;
        int order = 6 + trial % 30, repeats = 1 + trial % 3;
        draw_matrix(&random, order, trial % 2 ? 1 : 0.1);
        for (int i = 0; i < repeats; i++) {
            wdro_copy(order, matrix[order - 1 - i], matrix[i]);
            wdro_scale(order, 0.3, matrix[i]);
        }
        ck_assert(factor(&lu, order, 2 * order * (order + 1)));
        ck_assert_int_eq(lu.rank, order - repeats);
    }
}
END_TEST

/* The wrong first pivot would fill an arrow matrix completely. */
START_TEST(an_arrow_matrix_causes_no_fill) {
    SparseLu lu;
    memset(matrix, 0, sizeof matrix);
    for (int i = 0; i < ORDER; i++) {
        matrix[i][i] = matrix[0][i] = matrix[i][0] = 1;
    }
    ck_assert(factor(&lu, ORDER, 3 * ORDER - 2));
    assert_solves(&lu, ORDER, false);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, solves_hold_at_every_density_and_capacity);
    tcase_add_test(tests, repeated_rows_lower_the_rank);
    tcase_add_test(tests, an_arrow_matrix_causes_no_fill);
}
