/* The local searches: what they guarantee, and that they are not enough. */
#include "normmax/search.h"
#include "support/polyhedra.h"
#include "support/test.h"

enum { SEEDS = 150 };

static double distance_to_a_vertex(const Instance *instance, const Corners *corners) {
    double nearest = HUGE_VAL;
    for (int v = 0; v < corners->vertex_count; v++) {
        nearest = fmin(nearest, instance_distance(instance, instance->point, corners->vertices[v]));
    }
    return nearest;
}

START_TEST(local_searches_end_at_a_vertex_or_on_a_ray) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family((Family)_i, seed);
        const Corners *corners = brute_corners(instance);
        instance_draw_objective(instance, (GainKind)(seed % 3), 1 + seed % 4 / 2.0, true);
        instance_load(instance, 0);
        NormOutcome outcome =
            seed % 2
                ? wdro_normmax_ascend(instance->search, &instance->objective, instance->point)
                : wdro_normmax_admm(instance->search, &instance->objective, instance->point, NULL);
        if (outcome.status == NORMMAX_RAY) {
            ck_assert(instance_holds(instance, instance->point, 0));
            ck_assert_double_gt(instance_growth(instance, instance->point), 0);
        } else if (corners->vertex_count == 0) {
            ck_assert_int_eq(outcome.status, NORMMAX_EMPTY);
        } else {
            ck_assert_int_eq(outcome.status, NORMMAX_LOCAL);
            assert_close(outcome.value, instance_value(instance, instance->point), 1e-9);
            ck_assert(corners->line_count > 0 || distance_to_a_vertex(instance, corners) < 1e-8);
        }
        instance_free(instance);
    }
}
END_TEST

START_TEST(ascent_never_loses_ground) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(FAMILY_POLYTOPE, seed);
        const Corners *corners = brute_corners(instance);
        instance_draw_objective(instance, (GainKind)(seed % 3), 1 + seed % 4, seed % 2);
        instance_load(instance, 0);
        for (int v = 0; v < corners->vertex_count; v++) {
            wdro_copy(instance->set.columns, corners->vertices[v], instance->point);
            NormOutcome outcome =
                wdro_normmax_ascend(instance->search, &instance->objective, instance->point);
            ck_assert_double_ge(outcome.value,
                                instance_value(instance, corners->vertices[v]) - 1e-9);
        }
        instance_free(instance);
    }
}
END_TEST

/* On { p >= 0, p1 + p2 <= 1 }, f = -p1 - p2 + 10 max(0, p1 - 0.5) looks like a slope toward 0. */
START_TEST(ascent_sees_past_the_flat_piece) {
    Instance *instance = instance_box(2, 1, 0);
    instance_add_row(instance, (const double[]){1, 1}, -HUGE_VAL, 1);
    instance_draw_objective(instance, GAIN_BOX, 1, true);
    instance->objective.price = 0.5;
    instance->up[0] = 10;
    instance->map[0] = 1;
    instance->map[1] = 0;
    wdro_fill(2, -1, instance->linear);
    wdro_fill(2, 0, instance->point);
    instance_load(instance, 0);
    assert_close(wdro_normmax_ascend(instance->search, &instance->objective, instance->point).value,
                 4, 1e-12);
    instance_free(instance);
}
END_TEST

START_TEST(the_proof_finds_what_admm_misses) {
    int missed = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(seed % 2 ? FAMILY_POLYTOPE : FAMILY_BOX, seed);
        double maximum = brute_maximum(instance, brute_corners(instance));
        ProofLimits limits = tight_limits();
        wdro_fill(instance->set.columns, 0.2, instance->point);
        instance_load(instance, 0);
        NormMax *search = instance->search;
        double local = wdro_normmax_admm(search, &instance->objective, instance->point, NULL).value;
        missed += local < 0.99 * maximum;
        assert_close(
            wdro_normmax_global(search, &instance->objective, instance->point, &limits).value,
            maximum, 2e-8);
        instance_free(instance);
    }
    ck_assert_int_gt(missed, 0);
    ck_assert_int_lt(missed, SEEDS / 3);
}
END_TEST

/* Algorithm 1 on the unit square with C = diag(2, 1), as its two sets p_i <= 1, p >= 0. The
 * p-update's matrix is diagonal, and is applied as printed or inverted. */
static void run_algorithm_one(bool inverted, double *p) {
    const double rho = 50;
    const double gram[] = {4, 1};
    double g[2][2] = {{0.5, 0.5}, {0.5, 0.5}};
    double u[2][2] = {{0}};
    for (int iteration = 0; iteration < 300; iteration++) {
        for (int j = 0; j < 2; j++) {
            double entry = 2 - gram[j] / rho;
            p[j] = (inverted ? 1 / entry : entry) * (g[0][j] + u[0][j] + g[1][j] + u[1][j]);
            for (int i = 0; i < 2; i++) {
                g[i][j] = wdro_clamp(p[j] - u[i][j], 0, i == j ? 1 : HUGE_VAL);
                u[i][j] += g[i][j] - p[j];
            }
        }
    }
}

START_TEST(the_printed_p_update_diverges_and_ours_converges) {
    double printed[2];
    double inverted[2];
    run_algorithm_one(false, printed);
    run_algorithm_one(true, inverted);
    ck_assert(!(fabs(printed[0]) < 1e6));
    Instance *instance = instance_box(2, 2, 0);
    wdro_copy(4, (const double[]){2, 0, 0, 1}, instance->map);
    wdro_fill(2, 0.5, instance->point);
    instance_load(instance, 0);
    wdro_admm_iterate(instance->search, instance->point, NULL);
    for (int j = 0; j < 2; j++) {
        assert_close(inverted[j], 1, 1e-6);
        assert_close(instance->point[j], 1, 1e-2);
    }
    instance_free(instance);
}
END_TEST

/* The farthest point of { p >= 0, p1 + 2 p2 <= 2, 3 p1 + p2 <= 3 } along (1, 1) is (0.8, 0.6). */
START_TEST(admm_alone_converges_where_rows_meet) {
    Instance *instance = instance_box(2, 1, 0);
    wdro_fill(2, HUGE_VAL, instance->upper);
    wdro_fill(2, 1, instance->map);
    wdro_fill(2, 0.1, instance->point);
    instance_add_row(instance, (const double[]){1, 2}, -HUGE_VAL, 2);
    instance_add_row(instance, (const double[]){-3, -1}, -3, HUGE_VAL);
    instance_load(instance, 0);
    wdro_admm_iterate(instance->search, instance->point, NULL);
    assert_close(instance->point[0], 0.8, 1e-2);
    assert_close(instance->point[1], 0.6, 1e-2);
    instance_free(instance);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, local_searches_end_at_a_vertex_or_on_a_ray, 0, FAMILY_COUNT);
    tcase_add_test(tests, ascent_never_loses_ground);
    tcase_add_test(tests, ascent_sees_past_the_flat_piece);
    tcase_add_test(tests, the_proof_finds_what_admm_misses);
    tcase_add_test(tests, the_printed_p_update_diverges_and_ours_converges);
    tcase_add_test(tests, admm_alone_converges_where_rows_meet);
}
