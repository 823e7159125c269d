/* The memory of a search. The projective method is a search nested in this one, one level deep. */
#include "normmax/search.h"

#include <limits.h>

static NormTable normmax_carve_table(Arena *arena, NormShape shape) {
    NormTable table = {.capacity = wdro_min_int(shape.table_capacity, INT_MAX / 4)};
    /* A polyhedron with only some of the rows may have more vertices than the whole. */
    table.room = table.capacity > 0 ? 2 * table.capacity + shape.columns + 2 : 0;
    /* What follows the finished list takes the room that was needed to build it. */
    size_t building = wdro_times((size_t)table.room, (size_t)shape.columns + 1);
    size_t finished =
        wdro_times((size_t)table.capacity, (size_t)shape.columns + (size_t)shape.dimension + 1);
    size_t scratch = wdro_at(wdro_min_int(table.capacity, NORMMAX_SHORT_LIST), shape.dimension + 2);
    finished += finished < SIZE_MAX - scratch ? scratch : 0;
    table.generators = WDRO_TAKE(arena, double, building > finished ? building : finished);
    if (table.generators) {
        table.images = table.generators + wdro_at(table.capacity, shape.columns);
        table.norms = table.images + wdro_at(table.capacity, shape.dimension);
    }
    return table;
}

/* Everything but the scratch and the projection. */
static void normmax_carve_arrays(Arena *arena, NormShape shape, NormMax *search) {
    int n = shape.columns;
    int d = shape.dimension;
    *search = (NormMax){.shape = shape, .dimension = d};
    search->set = wdro_polyhedron_carve(arena, shape);
    if (arena->exhausted) {
        return;
    }
    search->table = normmax_carve_table(arena, shape);
    search->axes.rows = WDRO_TAKE(arena, double, wdro_at(d, n));
    search->axes.low = WDRO_TAKE(arena, double, d);
    search->axes.high = WDRO_TAKE(arena, double, d);
    search->row_sizes = WDRO_TAKE(arena, double, d);
    search->column_component = WDRO_TAKE(arena, int, n);
    search->coordinate_component = WDRO_TAKE(arena, int, d);
    search->image = WDRO_TAKE(arena, double, d);
    search->gradient = WDRO_TAKE(arena, double, d);
    search->slope = WDRO_TAKE(arena, double, n);
    search->trial = WDRO_TAKE(arena, double, n);
}

static NormProjection normmax_carve_projection(Arena *arena, NormShape shape) {
    NormProjection projection = {.search = WDRO_TAKE(arena, NormMax, 1)};
    NormMax measured;
    normmax_carve_arrays(arena, shape, projection.search ? projection.search : &measured);
    projection.linear = WDRO_TAKE(arena, double, shape.columns);
    projection.point = WDRO_TAKE(arena, double, shape.columns);
    projection.map = WDRO_TAKE(arena, double, wdro_at(shape.columns, shape.dimension));
    return projection;
}

/* The methods never run at the same time, so they share one scratch as large as the largest. */
static void normmax_carve_scratch(Arena *arena, NormMax *search) {
    NormShape shape = search->shape;
    Arena needs[5];
    for (int i = 0; i < 5; i++) {
        needs[i] = wdro_arena_measuring();
    }
    if (WDRO_FULL_BUILD) {
        wdro_admm_measure(&needs[0], shape);
        wdro_box_measure(&needs[2], shape);
    }
    wdro_enumeration_measure(&needs[1], shape, search->table.room);
    if (shape.projective) {
        shape = wdro_projective_shape(shape);
        wdro_projective_measure(&needs[3], shape);
    }
    wdro_branch_measure(&needs[4], shape);
    for (int i = 1; i < 5; i++) {
        needs[0] = wdro_larger_need(needs[0], needs[i]);
    }
    arena->exhausted |= needs[0].exhausted;
    search->scratch_bytes = wdro_arena_bytes(&needs[0]);
    search->scratch = wdro_arena_take(arena, search->scratch_bytes, 1);
}

NormMax *wdro_normmax_carve(Arena *arena, NormShape shape) {
    NormMax *search = WDRO_TAKE(arena, NormMax, 1);
    NormMax carved;
    normmax_carve_arrays(arena, shape, &carved);
    if (shape.projective && !arena->exhausted) {
        carved.projection = normmax_carve_projection(arena, wdro_projective_shape(shape));
    }
    if (!arena->exhausted) {
        normmax_carve_scratch(arena, &carved);
    }
    if (!search || arena->exhausted) {
        return NULL;
    }
    if (shape.projective) {
        carved.projection.search->scratch = carved.scratch;
        carved.projection.search->scratch_bytes = carved.scratch_bytes;
    }
    *search = carved;
    return search;
}
