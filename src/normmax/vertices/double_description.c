/* All the vertices and rays of P, by the double description method.
 *
 * P is the slice s = 1 of the cone { (p, s) : s >= 0, and h'(p, s) >= 0 for each side of a row or
 * bound }. The cone starts as the whole space and is cut by one constraint at a time. A cut keeps
 * the generators on its good side, and adds one where it crosses each edge. Degeneracy needs no
 * special care, since edges are recognized by the sets of tight constraints alone. */
#include "normmax/search.h"

#include <stdint.h>
#include <string.h>

/* Relative to its terms, a sum is zero below `noise` and nonzero above DOUBT times that. A sum in
 * between could be judged both ways and lose a vertex, so the method starts over with more noise.
 */
#define ENUMERATION_NOISE 1e-13
#define ENUMERATION_DOUBT 30.0
enum { ENUMERATION_ATTEMPTS = 4, ENUMERATION_WORD = 64, ENUMERATION_PASSES = 4 };

typedef enum { CUT_DONE, CUT_DOUBTFUL, CUT_FULL, CUT_STOPPED } CutResult;

typedef struct {
    int length, words, room; /* of a generator, of a tight set, and the most generators */
    int lines, count, cuts;  /* generators [0, lines) are lines, and [lines, count) rays */
    double *generators;      /* [room * length] */
    uint64_t *tight;         /* [room * words] bit c: the generator lies on cut c */
    double *slack;           /* [room] h'generator */
    int *outside;            /* [room] the generators that the cut removes */
    double *normal;          /* [length] h */
    double noise;
    const Stop *stop;
} Description;

static Description description_carve(Arena *arena, NormShape shape, int room) {
    Description cone = {.room = room};
    cone.words = 2 * (shape.rows + shape.columns) / ENUMERATION_WORD + 1;
    cone.tight = WDRO_TAKE(arena, uint64_t, wdro_times((size_t)room, (size_t)cone.words));
    cone.slack = WDRO_TAKE(arena, double, room);
    cone.outside = WDRO_TAKE(arena, int, room);
    cone.normal = WDRO_TAKE(arena, double, shape.columns + 1);
    return cone;
}

void wdro_enumeration_measure(Arena *arena, NormShape shape, int room) {
    description_carve(arena, shape, room);
}

static double *description_generator(const Description *cone, int g) {
    return cone->generators + wdro_at(g, cone->length);
}

static uint64_t *description_tight(const Description *cone, int g) {
    return cone->tight + wdro_at(g, cone->words);
}

static void description_move(Description *cone, int from, int to) {
    wdro_copy(cone->length, description_generator(cone, from), description_generator(cone, to));
    memmove(description_tight(cone, to), description_tight(cone, from),
            (size_t)cone->words * sizeof *cone->tight);
    cone->slack[to] = cone->slack[from];
}

/* The generator `spare` holds nothing. */
static void description_swap(Description *cone, int a, int b, int spare) {
    description_move(cone, a, spare);
    description_move(cone, b, a);
    description_move(cone, spare, b);
}

/* Sets each generator's slack; false if one is in doubt. */
static bool description_measure_slacks(Description *cone) {
    for (int g = 0; g < cone->count; g++) {
        const double *x = description_generator(cone, g);
        double sum = 0;
        double size = 0;
        for (int j = 0; j < cone->length; j++) {
            sum += cone->normal[j] * x[j];
            size += fabs(cone->normal[j] * x[j]);
        }
        cone->slack[g] = fabs(sum) > cone->noise * size ? sum : 0;
        if (cone->slack[g] != 0 && fabs(sum) < ENUMERATION_DOUBT * cone->noise * size) {
            return false;
        }
    }
    return true;
}

/* Generator `to` becomes slack_a b - slack_b a, which lies on the cut; slack_a is positive. */
static void description_combine(Description *cone, int a, int b, int to) {
    const double *x = description_generator(cone, a);
    const double *y = description_generator(cone, b);
    double *z = description_generator(cone, to);
    for (int j = 0; j < cone->length; j++) {
        double first = cone->slack[a] * y[j];
        double second = cone->slack[b] * x[j];
        bool cancels = fabs(first - second) <= cone->noise * (fabs(first) + fabs(second));
        z[j] = cancels ? 0 : first - second;
    }
    wdro_scale(cone->length, 1 / wdro_max_abs(cone->length, z), z);
    cone->slack[to] = 0;
}

/* If a line crosses the cut, slides the other generators along it onto the cut, and halves it. */
static bool description_cut_line(Description *cone) {
    int pivot = 0;
    for (int g = 0; g < cone->lines; g++) {
        pivot = fabs(cone->slack[g]) > fabs(cone->slack[pivot]) ? g : pivot;
    }
    if (cone->lines == 0 || cone->slack[pivot] == 0) {
        return false;
    }
    int last = --cone->lines;
    description_swap(cone, pivot, last, cone->count);
    wdro_scale(cone->length, copysign(1, cone->slack[last]), description_generator(cone, last));
    cone->slack[last] = fabs(cone->slack[last]);
    for (int g = 0; g < cone->count; g++) {
        if (g != last && cone->slack[g] != 0) {
            description_combine(cone, last, g, g);
        }
    }
    return true;
}

/* How many cuts a ray lies on beyond the length - lines - 1 that it needs. */
static int description_excess(const Description *cone, int g) {
    const uint64_t *tight = description_tight(cone, g);
    int count = 0;
    for (int w = 0; w < cone->words; w++) {
        for (uint64_t bits = tight[w]; bits; bits &= bits - 1) {
            count++;
        }
    }
    return count - (cone->length - cone->lines - 1);
}

/* Whether b lies on all but at most `spared` of the cuts that a lies on. */
static bool description_shares(const uint64_t *a, const uint64_t *b, int words, int spared) {
    for (int w = 0; w < words; w++) {
        for (uint64_t bits = a[w] & ~b[w]; bits; bits &= bits - 1) {
            if (spared-- == 0) {
                return false;
            }
        }
    }
    return true;
}

/* Two of the first `count` rays span an edge unless a third lies on all their common cuts. */
static bool description_is_edge(const Description *cone, int a, int b, const uint64_t *common,
                                int count) {
    for (int g = cone->lines; g < count; g++) {
        if (g != a && g != b &&
            description_shares(common, description_tight(cone, g), cone->words, 0)) {
            return false;
        }
    }
    return true;
}

/* Adds a ray on each edge from a to one of the rays outside. False if there is no room. */
static bool description_cross_edges(Description *cone, int a, int outside, int count) {
    const uint64_t *tight = description_tight(cone, a);
    int excess = description_excess(cone, a);
    for (int i = 0; i < outside; i++) {
        int b = cone->outside[i];
        const uint64_t *other = description_tight(cone, b);
        if (!description_shares(tight, other, cone->words, excess + 1)) {
            continue;
        }
        if (cone->count + 1 >= cone->room) {
            return false;
        }
        uint64_t *common = description_tight(cone, cone->count);
        for (int w = 0; w < cone->words; w++) {
            common[w] = tight[w] & other[w];
        }
        /* Without excess the cuts are independent, and sharing all but one makes an edge. */
        if (excess == 0 || description_is_edge(cone, a, b, common, count)) {
            description_combine(cone, a, b, cone->count++);
        }
    }
    return true;
}

/* Intersects the cone with h'x >= 0, or with h'x = 0. */
static CutResult description_cut(Description *cone, bool equality) {
    if (!description_measure_slacks(cone)) {
        return CUT_DOUBTFUL;
    }
    if (!description_cut_line(cone)) {
        int count = cone->count;
        int outside = 0;
        for (int g = cone->lines; g < count; g++) {
            cone->outside[outside] = g;
            outside += cone->slack[g] < 0;
        }
        if (outside == 0 && !equality) {
            return CUT_DONE;
        }
        for (int g = cone->lines; g < count; g++) {
            if (g % ENUMERATION_WORD == 0 && wdro_should_stop(cone->stop)) {
                return CUT_STOPPED;
            }
            if (cone->slack[g] > 0 && !description_cross_edges(cone, g, outside, count)) {
                return CUT_FULL;
            }
        }
    }
    for (int g = cone->count - 1; g >= 0; g--) {
        if (cone->slack[g] == 0) {
            description_tight(cone, g)[cone->cuts / ENUMERATION_WORD] |=
                (uint64_t)1 << (cone->cuts % ENUMERATION_WORD);
        } else if (cone->slack[g] < 0 || equality) {
            description_move(cone, --cone->count, g);
        }
    }
    cone->cuts++;
    return CUT_DONE;
}

/* When a side of P cuts. Equalities come first, then one bound of each column, the rows, and the
 * other bounds: a whole box would have far more vertices than the rows leave. */
static int description_pass(const Polyhedron *set, int side) {
    double width = wdro_polyhedron_width(set, side);
    if (width == 0) {
        return 0;
    }
    if (side >= 2 * set->columns) {
        return 2;
    }
    return side % 2 && isfinite(width) ? 3 : 1;
}

static CutResult description_build(Description *cone, const Polyhedron *set) {
    cone->lines = cone->count = cone->length;
    cone->cuts = 0;
    memset(cone->tight, 0, wdro_at(cone->length, cone->words) * sizeof *cone->tight);
    for (int g = 0; g < cone->length; g++) {
        wdro_fill(cone->length, 0, description_generator(cone, g));
        description_generator(cone, g)[g] = 1;
    }
    wdro_copy(cone->length, description_generator(cone, set->columns), cone->normal);
    CutResult result = description_cut(cone, false); /* s >= 0 */
    for (int pass = 0; pass < ENUMERATION_PASSES; pass++) {
        for (int side = 0; side < 2 * (set->columns + set->rows) && result == CUT_DONE; side++) {
            if (description_pass(set, side) == pass &&
                wdro_polyhedron_side(set, side, cone->normal)) {
                result = description_cut(cone, pass == 0);
            }
        }
    }
    return result;
}

/* Rewrites the generators as the table, vertices first. False if they exceed its capacity. */
static bool description_list(Description *cone, NormTable *table) {
    int n = cone->length - 1;
    if (cone->count + cone->lines > table->capacity) {
        return false;
    }
    for (int g = 0; g < cone->lines; g++) {
        description_move(cone, g, cone->count);
        wdro_scale(n, -1, description_generator(cone, cone->count++));
    }
    int vertices = 0;
    for (int g = 0; g < cone->count; g++) {
        if (description_generator(cone, g)[n] > 0) {
            description_swap(cone, g, vertices++, cone->count);
        }
    }
    for (int g = 0; g < cone->count; g++) {
        const double *x = description_generator(cone, g);
        double s = g < vertices ? x[n] : 1;
        for (int j = 0; j < n; j++) {
            cone->generators[wdro_at(g, n) + (size_t)j] = x[j] / s;
        }
    }
    table->listed =
        (VertexTable){vertices, vertices > 0 ? cone->count - vertices : 0, cone->generators,
                      cone->generators + wdro_at(vertices, n), table->norms + table->capacity};
    return true;
}

/* Each column that has two bounds and is in no row doubles the number of vertices. */
static double enumeration_least_count(const Polyhedron *set) {
    double count = 1;
    for (int j = 0; j < set->columns; j++) {
        double width = set->upper[j] - set->lower[j];
        count *= !set->coupled[j] && width > 0 && isfinite(width) ? 2 : 1;
    }
    return count;
}

static CutResult enumeration_run(NormMax *search, int room, const Stop *stop) {
    NormTable *table = &search->table;
    if (search->set.empty) {
        table->listed = (VertexTable){0, 0, table->generators, table->generators, NULL};
        return CUT_DONE;
    }
    if (enumeration_least_count(&search->set) > wdro_min_int(room, table->capacity) ||
        room < search->columns + 2) {
        return CUT_FULL;
    }
    Arena arena = wdro_normmax_scratch(search);
    Description cone = description_carve(&arena, search->shape, room);
    cone.length = search->columns + 1;
    cone.generators = table->generators;
    cone.noise = ENUMERATION_NOISE;
    cone.stop = stop;
    CutResult result = CUT_DOUBTFUL;
    for (int attempt = 0; attempt < ENUMERATION_ATTEMPTS && result == CUT_DOUBTFUL; attempt++) {
        result = description_build(&cone, &search->set);
        cone.noise *= ENUMERATION_DOUBT;
    }
    return result == CUT_DONE && !description_list(&cone, table) ? CUT_FULL : result;
}

bool wdro_enumerate_within(NormMax *search, int room, const Stop *stop) {
    NormTable *table = &search->table;
    room = wdro_min_int(room, table->room);
    if (!table->ready && room > table->failed_room) {
        CutResult result = enumeration_run(search, room, stop);
        table->ready = result == CUT_DONE;
        table->failed_room = result == CUT_STOPPED ? table->failed_room : room;
    }
    return table->ready;
}

const VertexTable *wdro_normmax_enumerate(NormMax *search, const Stop *stop) {
    return wdro_enumerate_within(search, search->table.room, stop) ? &search->table.listed : NULL;
}
