/* The order of elimination for one part's Newton system, and the pattern of its factor.
 *
 * Condensing a row makes its variables adjacent. That suits bounds and short rows; a long row is
 * better kept as a node of its own, and so is the rank-one term of a large cone. The nodes are then
 * eliminated by minimum degree until what remains is dense. The border is never eliminated. */
#include "cone/kkt/pattern.h"

#include <limits.h>
#include <string.h>

enum {
    ORDER_LONG_ROW = 3,     /* the fewest columns for which a row may be kept */
    ORDER_PREFERENCE = 3,   /* for variables over rows */
    ORDER_GONE = INT_MAX,   /* the degree of an eliminated node */
    ORDER_WAITING = 1 << 28 /* added to a node's degree while its diagonal is zero */
};

static int order_words(const Part *part) {
    return part->graph_nodes / 64 + 1;
}

static uint64_t *order_neighbours(const Part *part, int node) {
    return part->graph + wdro_at(node, order_words(part));
}

static uint64_t order_bit(int node) {
    return (uint64_t)1 << (node % 64);
}

static int order_count_bits(uint64_t bits) {
    int count = 0;
    for (; bits; bits &= bits - 1) {
        count++;
    }
    return count;
}

static void order_connect(Part *part, int a, int b) {
    if (a != b && !(order_neighbours(part, a)[b / 64] & order_bit(b))) {
        order_neighbours(part, a)[b / 64] |= order_bit(b);
        order_neighbours(part, b)[a / 64] |= order_bit(a);
        part->degree[a]++;
        part->degree[b]++;
    }
}

/* Joins a node to the listed variables; without a node, joins them to each other. */
static void order_join(Part *part, int node, const int *variables, int count) {
    for (int a = 0; a < count; a++) {
        if (node != WDRO_NONE) {
            order_connect(part, node, variables[a]);
            continue;
        }
        part->degree[variables[a]] &= ~ORDER_WAITING;
        for (int b = 0; b < a; b++) {
            order_connect(part, variables[a], variables[b]);
        }
    }
}

static bool order_is_long(const Part *part, const int *variables, int start, int end, int length) {
    return end - start >= length && variables[end - length] >= part->border;
}

/* Numbers the nodes, keeping what has `length` columns or more. Returns how many that is. */
static size_t order_number_nodes(Part *part, int length) {
    int node = part->variables;
    for (int r = 0; r < part->rows; r++) {
        bool kept =
            r >= part->inequality_rows ||
            (r < part->linear_rows && order_is_long(part, part->entry_node, part->row_start[r],
                                                    part->row_start[r + 1], length));
        part->row_node[r] = kept ? node++ : WDRO_NONE;
    }
    for (int k = 0; k < part->cone_count; k++) {
        PartCone *cone = &part->cones[k];
        bool kept = order_is_long(part, part->support, cone->support, cone->support_end, length);
        cone->node = kept ? node++ : WDRO_NONE;
    }
    part->graph_nodes = node;
    for (int k = 0; k < part->cone_count; k++) {
        if (part->cones[k].node == WDRO_NONE) {
            part->cones[k].node = node++;
        }
    }
    part->nodes = node;
    return (size_t)(part->graph_nodes - part->variables - (part->rows - part->inequality_rows));
}

static void order_build_graph(Part *part, const Border *filled) {
    memset(part->graph, 0, wdro_at(part->graph_nodes, order_words(part)) * sizeof(uint64_t));
    for (int node = 0; node < part->graph_nodes; node++) {
        part->degree[node] = node < part->variables ? ORDER_WAITING : 0;
    }
    order_join(part, WDRO_NONE, filled->column, filled->count);
    for (int r = 0; r < part->rows; r++) {
        int start = part->row_start[r];
        order_join(part, part->row_node[r], part->entry_node + start,
                   part->row_start[r + 1] - start);
        if (r >= part->inequality_rows) {
            part->degree[part->row_node[r]] |= ORDER_WAITING;
        }
    }
    for (int k = 0; k < part->cone_count; k++) {
        const PartCone *cone = &part->cones[k];
        const int *support = part->support + cone->support;
        int count = cone->support_end - cone->support;
        order_join(part, cone->node < part->graph_nodes ? cone->node : WDRO_NONE, support, count);
        for (int e = part->row_start[cone->head]; e < part->row_start[cone->head + 1]; e++) {
            order_join(part, part->entry_node[e], support, count);
        }
    }
}

static int *order_slot(const Part *part, int a, int b) {
    return wdro_part_slots(part, wdro_max_int(a, b)) + wdro_min_int(a, b);
}

/* Appends a column to the factor; its nodes are already in `indices`. */
static void order_add_pivot(Part *part, PartPivot pivot) {
    part->pivots[part->pivot_count++] = pivot;
    part->factor_size = pivot.slot + 1 + pivot.count;
    if (pivot.node < part->graph_nodes) {
        *order_slot(part, pivot.node, pivot.node) = pivot.slot;
        for (int i = 0; i < pivot.count; i++) {
            *order_slot(part, pivot.node, part->indices[pivot.indices + i]) = pivot.slot + 1 + i;
        }
    }
}

/* Where the next sparse column's nodes go: each earlier one has a slot more than it has nodes. */
static int order_indices_used(const Part *part) {
    return part->factor_size - part->pivot_count;
}

static bool order_fits(const Part *part, const PartLimits *limits, size_t values, size_t indices) {
    size_t vectors = PART_FORWARD_VECTORS * (size_t)(part->nodes - part->border);
    return (size_t)part->factor_size + values + vectors <= limits->elimination &&
           (size_t)order_indices_used(part) + indices <= limits->indices;
}

static void order_eliminate(Part *part, int node) {
    const uint64_t *adjacent = order_neighbours(part, node);
    PartPivot pivot = {node, part->factor_size, order_indices_used(part), 0};
    int *list = part->indices + pivot.indices, words = order_words(part);
    for (int w = 0; w < words; w++) {
        for (uint64_t bits = adjacent[w]; bits; bits &= bits - 1) {
            list[pivot.count++] = 64 * w + order_count_bits(~bits & (bits - 1));
        }
    }
    order_add_pivot(part, pivot);
    part->degree[node] = ORDER_GONE;
    for (int i = 0; i < pivot.count; i++) {
        int other = list[i];
        uint64_t *reach = order_neighbours(part, other);
        for (int w = 0; w < words; w++) {
            part->degree[other] += order_count_bits(adjacent[w] & ~reach[w]);
            reach[w] |= adjacent[w];
        }
        reach[node / 64] &= ~order_bit(node);
        reach[other / 64] &= ~order_bit(other);
        part->degree[other] -= 2;
        if ((node < part->variables) != (other < part->variables)) {
            part->degree[other] &= ~ORDER_WAITING;
        }
    }
}

/* The remaining nodes and then the border, as the upper triangle of one square matrix. */
static void order_dense_tail(Part *part, int side) {
    int first = order_indices_used(part), base = part->factor_size, count = 0;
    int *list = part->indices + first;
    for (int node = part->border; node < part->graph_nodes; node++) {
        if (part->degree[node] != ORDER_GONE) {
            list[count++] = node;
        }
    }
    for (int j = 0; j < part->border; j++) {
        list[count + j] = j;
    }
    for (int i = 0; i < count; i++) {
        order_add_pivot(part,
                        (PartPivot){list[i], base + i * side + i, first + i + 1, side - i - 1});
    }
    part->factor_size = base + side * side;
}

/* The node of least degree, where a variable's counts for less. A row that goes before its
 * variables has a tiny pivot whenever those that have gone are at their bounds, so it does that
 * only to save much fill. */
static int order_choose(const Part *part) {
    int best = part->border, least = ORDER_GONE;
    for (int node = part->border; node < part->graph_nodes; node++) {
        int degree = part->degree[node];
        if (node < part->variables && degree < ORDER_WAITING) {
            degree /= ORDER_PREFERENCE;
        }
        if (degree < least) {
            least = degree;
            best = node;
        }
    }
    return best;
}

/* False if the factor outgrows its room. */
static bool order_by_minimum_degree(Part *part, const PartLimits *limits) {
    for (int left = part->graph_nodes - part->border; left > 0; left--) {
        int best = order_choose(part);
        size_t degree = (size_t)(part->degree[best] & ~ORDER_WAITING);
        size_t side = (size_t)left + (size_t)part->border;
        if (WDRO_FULL_BUILD && (size_t)left >= limits->dense_from && 5 * degree >= 2 * side &&
            order_fits(part, limits, side * side, side)) {
            order_dense_tail(part, (int)side);
            return true;
        }
        if (!order_fits(part, limits, degree + 1, degree)) {
            return false;
        }
        order_eliminate(part, best);
        part->sparse_pivots++;
    }
    return true;
}

static bool order_attempt(Part *part, const PartLimits *limits, const Border *filled) {
    order_build_graph(part, filled);
    part->pivot_count = part->factor_size = 0;
    for (int k = 0; k < part->cone_count; k++) {
        PartCone *cone = &part->cones[k];
        if (cone->node >= part->graph_nodes) {
            PartPivot pivot = {cone->node, part->factor_size, order_indices_used(part),
                               cone->support_end - cone->support};
            cone->diagonal = pivot.slot;
            for (int i = 0; i < pivot.count; i++) {
                part->indices[pivot.indices + i] = part->support[cone->support + i];
                part->support_slot[cone->support + i] = pivot.slot + 1 + i;
            }
            order_add_pivot(part, pivot);
        }
    }
    part->sparse_pivots = part->pivot_count;
    return order_by_minimum_degree(part, limits);
}

void wdro_part_order(Part *part, const PartLimits *limits, const Border *filled) {
    int length = ORDER_LONG_ROW;
    while (order_number_nodes(part, length) > limits->optional_nodes) {
        length += 1 + length / 4;
    }
    if (!order_attempt(part, limits, filled)) {
        order_number_nodes(part, INT_MAX);
        order_attempt(part, limits, filled); /* the limits are made for this one */
    }
    for (size_t slot = 0; slot < wdro_triangle((size_t)part->border); slot++) {
        part->slots[slot] = (int)slot;
    }
    for (int k = 0; k < part->cone_count; k++) {
        PartCone *cone = &part->cones[k];
        if (cone->node < part->graph_nodes) {
            const int *slots = wdro_part_slots(part, cone->node);
            cone->diagonal = slots[cone->node];
            for (int i = cone->support; i < cone->support_end; i++) {
                part->support_slot[i] = slots[part->support[i]];
            }
        }
    }
}
