/* Approximate minimum degree, on a quotient graph.
 *
 * Eliminating a node replaces its cliques by their union P. A neighbour's degree is then at most
 * |P| - 1 plus the sum of |C \ P| over its other cliques C, and a clique inside P is absorbed.
 *
 * The matrix is quasidefinite, so any order has pivots of the right signs, but some are tiny. Two
 * rules avoid those. A node whose diagonal is only the regularization waits until a neighbour of
 * the other sign has gone. And a row goes before its variables only to save much fill, since its
 * pivot is tiny whenever those that have gone are at their bounds. */
#include "cone/analysis/ordering.h"

#include <limits.h>

enum {
    ORDER_PREFERENCE = 3, /* a variable's degree counts as this many times smaller */
    ORDER_DENSE_TAIL = 32 /* the fewest nodes that are worth treating as a dense matrix */
};

/* Bits of a node's state. */
enum {
    NODE_WAITS = 1,     /* its diagonal is zero so far */
    NODE_CANDIDATE = 2, /* it is in the list of its key */
    NODE_ORDERED = 4
};

static int order_keys(const Graph *graph) {
    return 3 * graph->nodes + 1;
}

void wdro_ordering_carve(Ordering *ordering, Arena *arena, Graph *graph) {
    ordering->graph = graph;
    ordering->degree = WDRO_TAKE(arena, int, graph->nodes);
    ordering->state = WDRO_TAKE(arena, unsigned char, graph->nodes);
    ordering->mark = WDRO_TAKE(arena, int, graph->nodes);
    ordering->outside = WDRO_TAKE(arena, int, graph->cliques + graph->nodes);
    ordering->head = WDRO_TAKE(arena, int, order_keys(graph));
    ordering->next = WDRO_TAKE(arena, int, graph->nodes);
    ordering->previous = WDRO_TAKE(arena, int, graph->nodes);
}

static bool order_is_variable(const Ordering *ordering, int node) {
    return node < ordering->pattern->variables;
}

/* Condensed cones come first; then nodes by degree; then waiting variables; then waiting rows. */
static int order_key(const Ordering *ordering, int node) {
    int degree = ordering->degree[node], nodes = ordering->graph->nodes;
    bool variable = order_is_variable(ordering, node);
    if (ordering->state[node] & NODE_WAITS) {
        return 1 + degree + (variable ? nodes : 2 * nodes);
    }
    return node >= ordering->pattern->kept_nodes
               ? 0
               : 1 + (variable ? degree / ORDER_PREFERENCE : degree);
}

static void order_enlist(Ordering *ordering, int node) {
    int key = order_key(ordering, node), first = ordering->head[key];
    ordering->next[node] = first;
    ordering->previous[node] = WDRO_NONE;
    if (first != WDRO_NONE) {
        ordering->previous[first] = node;
    }
    ordering->head[key] = node;
    ordering->least_key = wdro_min_int(key, ordering->least_key);
}

static void order_delist(Ordering *ordering, int node) {
    int next = ordering->next[node], previous = ordering->previous[node];
    if (next != WDRO_NONE) {
        ordering->previous[next] = previous;
    }
    *(previous == WDRO_NONE ? &ordering->head[order_key(ordering, node)]
                            : &ordering->next[previous]) = next;
}

/* A condensed row or a Schur complement gives its variables a diagonal; an equality has none. */
static void order_find_waiting(Ordering *ordering, const Border *schur) {
    const Pattern *pattern = ordering->pattern;
    for (int node = 0; node < pattern->nodes; node++) {
        ordering->state[node] = node < pattern->variables ? NODE_WAITS : 0;
    }
    for (int a = 0; schur && a < schur->count; a++) {
        ordering->state[schur->column[a]] = 0;
    }
    for (int r = 0; r < pattern->rows; r++) {
        if (r >= pattern->inequality_rows) {
            ordering->state[pattern->row_node[r]] = NODE_WAITS;
        } else if (pattern->row_node[r] == WDRO_NONE) {
            for (int e = pattern->row_start[r]; e < pattern->row_start[r + 1]; e++) {
                ordering->state[pattern->entry_node[e]] = 0;
            }
        }
    }
}

/* A node in very many cliques would be scanned at almost every step, and come late anyway. So it
 * loses its list, and comes last. It stays in the cliques, where it always counts as outside P.
 * Returns how many of the stage's own nodes are so dense. */
static int order_postpone_dense_nodes(Ordering *ordering) {
    Graph *graph = ordering->graph;
    int most = 32 + (int)(3 * sqrt(graph->nodes)), postponed = 0;
    for (int node = 0; node < graph->nodes; node++) {
        if (graph->length[node] > most) {
            graph->length[node] = 0;
            ordering->state[node] = 0;
            postponed += node >= ordering->pattern->border;
        }
    }
    return postponed;
}

/* Writes the union of the node's cliques, without the node, to the free members. Returns its size.
 */
static int order_neighbours(Ordering *ordering, int node, int mark) {
    const Graph *graph = ordering->graph;
    const int *list = graph->list + graph->list_start[node];
    int *found = graph->member + ordering->members, count = 0;
    ordering->mark[node] = mark;
    for (int i = 0; i < graph->length[node]; i++) {
        const int *members = graph->member + graph->start[list[i]];
        for (int m = 0; m < graph->size[list[i]]; m++) {
            if (ordering->mark[members[m]] != mark) {
                ordering->mark[members[m]] = mark;
                found[count++] = members[m];
            }
        }
    }
    return count;
}

/* Makes sure that any new clique fits, by closing the gaps that absorbed ones have left. */
static void order_make_room(Ordering *ordering) {
    Graph *graph = ordering->graph;
    if ((size_t)ordering->members + (size_t)graph->nodes > wdro_graph_room(graph)) {
        ordering->members = 0;
        for (int c = 0; c < graph->cliques; c++) {
            for (int m = 0; m < graph->size[c]; m++) {
                graph->member[ordering->members + m] = graph->member[graph->start[c] + m];
            }
            graph->start[c] = ordering->members;
            ordering->members += graph->size[c];
        }
    }
}

/* Finds |C \ P| for each clique C that meets P. Counts below `base` are from earlier steps. */
static void order_count_outside(Ordering *ordering, int count, const int *neighbours) {
    const Graph *graph = ordering->graph;
    if (ordering->base > INT_MAX - 2 * (graph->nodes + 1)) {
        wdro_fill_int(graph->cliques, 0, ordering->outside);
        ordering->base = 0;
    }
    int base = ordering->base += graph->nodes + 1;
    for (int n = 0; n < count; n++) {
        const int *list = graph->list + graph->list_start[neighbours[n]];
        for (int i = 0; i < graph->length[neighbours[n]]; i++) {
            int c = list[i], outside = ordering->outside[c];
            ordering->outside[c] = (outside < base ? base + graph->size[c] : outside) - 1;
        }
    }
}

/* Replaces the node's absorbed cliques by the newest. Returns the sum of |C \ P| over the others.
 */
static size_t order_update_list(Ordering *ordering, int node) {
    Graph *graph = ordering->graph;
    int *list = graph->list + graph->list_start[node], length = 0;
    size_t sum = 0;
    for (int i = 0; i < graph->length[node]; i++) {
        int c = list[i], outside = ordering->outside[c] - ordering->base;
        if (outside > 0) {
            list[length++] = c;
            sum += (size_t)outside;
        } else {
            graph->size[c] = 0;
        }
    }
    list[length] = graph->cliques - 1;
    graph->length[node] = length + 1;
    return sum;
}

/* `left` nodes remain in the graph afterwards. Returns the work. */
static size_t order_eliminate(Ordering *ordering, int pivot, int left) {
    Graph *graph = ordering->graph;
    order_make_room(ordering);
    int clique = graph->cliques++, count = order_neighbours(ordering, pivot, clique);
    const int *neighbours = graph->member + ordering->members;
    graph->start[clique] = ordering->members;
    graph->size[clique] = count;
    ordering->outside[clique] = 0;
    ordering->members += count;
    for (int i = 0; i < graph->length[pivot]; i++) {
        graph->size[graph->list[graph->list_start[pivot] + i]] = 0;
    }
    order_count_outside(ordering, count, neighbours);
    size_t work = 0;
    for (int n = 0; n < count; n++) {
        int node = neighbours[n];
        work += 1 + 2 * (size_t)graph->length[node];
        size_t others = graph->length[node] > 0 ? order_update_list(ordering, node) : 0;
        if (ordering->state[node] & NODE_CANDIDATE) {
            order_delist(ordering, node);
            others = wdro_min_size(others, (size_t)wdro_max_int(ordering->degree[node] - 1, 0));
            ordering->degree[node] = wdro_min_int(count - 1 + (int)others, left - 1);
            if (order_is_variable(ordering, node) != order_is_variable(ordering, pivot)) {
                ordering->state[node] = NODE_CANDIDATE;
            }
            order_enlist(ordering, node);
        }
    }
    return work;
}

/* Returns the number of dense nodes. */
static int order_begin(Ordering *ordering, const Border *schur, Poll *poll) {
    const Graph *graph = ordering->graph;
    ordering->members = graph->members;
    ordering->base = 0;
    ordering->least_key = order_keys(graph);
    wdro_fill_int(graph->nodes, WDRO_NONE, ordering->mark);
    wdro_fill_int(graph->cliques, 0, ordering->outside);
    wdro_fill_int(order_keys(graph), WDRO_NONE, ordering->head);
    order_find_waiting(ordering, schur);
    for (int node = ordering->pattern->border; node < graph->nodes; node++) {
        ordering->state[node] |= NODE_CANDIDATE;
    }
    int dense = WDRO_FULL_BUILD ? order_postpone_dense_nodes(ordering) : 0;
    for (int node = graph->nodes - 1; node >= 0 && !poll->stopped; node--) {
        if (ordering->state[node] & NODE_CANDIDATE) {
            ordering->degree[node] = order_neighbours(ordering, node, WDRO_NONE - 1 - node);
            order_enlist(ordering, node);
            wdro_poll_after(poll, (size_t)ordering->degree[node] * (size_t)graph->length[node]);
        }
    }
    return dense;
}

int wdro_order(Ordering *ordering, const Pattern *pattern, const Border *schur, Poll *poll,
               int *order) {
    ordering->pattern = pattern;
    int dense = order_begin(ordering, schur, poll), count = 0;
    for (int left = pattern->nodes; left > pattern->border + dense && !poll->stopped; left--) {
        while (ordering->head[ordering->least_key] == WDRO_NONE) {
            ordering->least_key++;
        }
        int pivot = ordering->head[ordering->least_key];
        /* A row that still waits may have only dense variables. */
        bool blocked = dense > 0 && ordering->least_key > 2 * pattern->nodes;
        bool tail_is_dense =
            left - pattern->border >= ORDER_DENSE_TAIL && 5 * ordering->degree[pivot] >= 2 * left;
        if (WDRO_FULL_BUILD && ordering->least_key > 0 && (blocked || tail_is_dense)) {
            break;
        }
        order_delist(ordering, pivot);
        ordering->state[pivot] = NODE_ORDERED;
        order[count++] = pivot;
        wdro_poll_after(poll, order_eliminate(ordering, pivot, left - 1));
    }
    int tail = count;
    /* The rest: variables, and then rows. */
    for (int node = pattern->border; node < pattern->nodes; node++) {
        if (ordering->state[node] != NODE_ORDERED) {
            order[count++] = node;
        }
    }
    return tail;
}
