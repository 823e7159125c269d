/* The vertex table against brute force and against known counts. */
#include "support/polyhedra.h"
#include "support/test.h"

enum { SEEDS = 125 };

static const double *item(const double *list, int index, const Instance *instance) {
    return list + (size_t)index * (size_t)instance->set.columns;
}

/* With lines, the two may pick different points of each minimal face. */
static void check_vertices(Instance *instance, const VertexTable *table, const Corners *corners) {
    ck_assert_int_eq(table->vertex_count, corners->vertex_count);
    for (int v = 0; v < table->vertex_count; v++) {
        ck_assert(instance_holds(instance, item(table->vertices, v, instance), 1));
    }
    for (int v = 0; v < corners->vertex_count && corners->line_count == 0; v++) {
        double nearest = HUGE_VAL;
        for (int w = 0; w < table->vertex_count; w++) {
            const double *listed = item(table->vertices, w, instance);
            nearest = fmin(nearest, instance_distance(instance, listed, corners->vertices[v]));
        }
        assert_close(nearest, 0, 1e-8);
    }
}

START_TEST(table_matches_brute_force) {
    int with_lines = 0;
    int empty = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family((Family)_i, seed);
        const Corners *corners = brute_corners(instance);
        instance_load(instance, 500);
        const VertexTable *table = wdro_normmax_enumerate(instance->search, NULL);
        ck_assert_ptr_nonnull(table);
        check_vertices(instance, table, corners);
        ck_assert_int_eq(table->ray_count, corners->vertex_count > 0 ? corners->ray_count : 0);
        for (int r = 0; r < table->ray_count; r++) {
            ck_assert(instance_holds(instance, item(table->rays, r, instance), 0));
        }
        with_lines += corners->line_count > 0;
        empty += corners->vertex_count == 0;
        instance_free(instance);
    }
    ck_assert(_i != FAMILY_UNBOUNDED || (with_lines > 0 && empty > 0));
}
END_TEST

/* The doubly stochastic matrices of order 4: highly degenerate, with 4! vertices. */
START_TEST(birkhoff_polytope_has_the_permutations) {
    Instance *instance = instance_box(16, 1, 0);
    for (int i = 0; i < 8; i++) {
        double row[16];
        for (int j = 0; j < 16; j++) {
            row[j] = (i < 4 ? j / 4 == i : j % 4 == i - 4) ? 0.1 : 0;
        }
        instance_add_row(instance, row, 0.1, 0.1);
    }
    instance_load(instance, 100);
    const VertexTable *table = wdro_normmax_enumerate(instance->search, NULL);
    ck_assert_ptr_nonnull(table);
    ck_assert_int_eq(table->vertex_count, 24);
    ck_assert_int_eq(table->ray_count, 0);
    instance_free(instance);
}
END_TEST

START_TEST(rescaled_rows_give_the_same_count) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(FAMILY_DEGENERATE, seed);
        int expected = brute_corners(instance)->vertex_count;
        for (int e = 0; e < instance->set.entry_count; e++) {
            instance->entries[e].value *= pow(10, instance->entries[e].row % 9 - 4);
        }
        for (int i = 0; i < instance->set.rows; i++) {
            instance->row_lower[i] *= pow(10, i % 9 - 4);
            instance->row_upper[i] *= pow(10, i % 9 - 4);
        }
        instance_load(instance, 500);
        ck_assert_int_eq(wdro_normmax_enumerate(instance->search, NULL)->vertex_count, expected);
        instance_free(instance);
    }
}
END_TEST

START_TEST(a_table_is_whole_or_absent) {
    for (int seed = 0; seed < SEEDS; seed++) {
        Instance *instance = instance_of_family(FAMILY_POLYTOPE, seed);
        int count = brute_corners(instance)->vertex_count;
        instance_load(instance, count - 1);
        ck_assert_ptr_null(wdro_normmax_enumerate(instance->search, NULL));
        instance_load(instance, count);
        const VertexTable *table = wdro_normmax_enumerate(instance->search, NULL);
        ck_assert(!table || table->vertex_count == count);
        instance_free(instance);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, table_matches_brute_force, 0, FAMILY_COUNT);
    tcase_add_test(tests, birkhoff_polytope_has_the_permutations);
    tcase_add_test(tests, rescaled_rows_give_the_same_count);
    tcase_add_test(tests, a_table_is_whole_or_absent);
}
