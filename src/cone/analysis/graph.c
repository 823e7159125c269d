/* Lists the cliques that kkt/assemble.c fills. */
#include "cone/analysis/graph.h"

/* A cone's head row makes each of its variables adjacent to all of the cone's. With more of them
 * than this, the cone's variables count as one clique. */
enum { GRAPH_SHORT_HEAD = 4 };

/* The clique of these variables and, unless it is WDRO_NONE, the node. */
static void graph_add_clique(Graph *graph, int node, int count, const int *variables) {
    int size = count + (node != WDRO_NONE);
    if (size < 2) {
        return;
    }
    if (graph->member) {
        graph->start[graph->cliques] = graph->members;
        graph->size[graph->cliques] = size;
        for (int i = 0; i < size; i++) {
            graph->member[graph->members + i] = i < count ? variables[i] : node;
        }
    }
    graph->cliques++;
    graph->members += size;
}

static void graph_add_edges(Graph *graph, int node, int count, const int *variables) {
    for (int i = 0; i < count; i++) {
        if (variables[i] != node) {
            graph_add_clique(graph, node, 1, variables + i);
        }
    }
}

static void graph_add_rows(Graph *graph, const Pattern *pattern, int first, int end) {
    for (int r = first; r < end; r++) {
        const int *variables = pattern->entry_node + pattern->row_start[r];
        if (pattern->row_node[r] == WDRO_NONE) {
            graph_add_clique(graph, WDRO_NONE, wdro_row_length(pattern, r), variables);
        } else {
            graph_add_edges(graph, pattern->row_node[r], wdro_row_length(pattern, r), variables);
        }
    }
}

static void graph_add_cone(Graph *graph, const Pattern *pattern, const PatternCone *cone) {
    const int *variables = pattern->cone_variables + cone->variables;
    int count = cone->variables_end - cone->variables;
    if (cone->node >= pattern->kept_nodes ||
        wdro_row_length(pattern, cone->head) > GRAPH_SHORT_HEAD) {
        graph_add_clique(graph, cone->node, count, variables);
        return;
    }
    graph_add_edges(graph, cone->node, count, variables);
    for (int e = pattern->row_start[cone->head]; e < pattern->row_start[cone->head + 1]; e++) {
        graph_add_edges(graph, pattern->entry_node[e], count, variables);
    }
    graph_add_rows(graph, pattern, cone->head + 1, cone->end);
}

static void graph_add_all(Graph *graph, const Pattern *pattern, const Border *schur) {
    graph->cliques = graph->members = 0;
    graph_add_rows(graph, pattern, 0, pattern->linear_rows);
    graph_add_rows(graph, pattern, pattern->inequality_rows, pattern->rows);
    for (int k = 0; k < pattern->cone_count; k++) {
        graph_add_cone(graph, pattern, &pattern->cones[k]);
    }
    for (int c = 0; schur && c < schur->cliques; c++) {
        int start = schur->clique_start[c];
        graph_add_clique(graph, WDRO_NONE, schur->clique_start[c + 1] - start,
                         schur->column + start);
    }
}

Graph wdro_graph_count(const Pattern *pattern, const Border *schur) {
    Graph graph = {.nodes = pattern->nodes};
    graph_add_all(&graph, pattern, schur);
    return graph;
}

void wdro_graph_carve(Graph *graph, Arena *arena) {
    graph->start = WDRO_TAKE(arena, int, graph->cliques + graph->nodes);
    graph->size = WDRO_TAKE(arena, int, graph->cliques + graph->nodes);
    graph->member = WDRO_TAKE(arena, int, wdro_graph_room(graph));
    graph->list_start = WDRO_TAKE(arena, int, graph->nodes);
    graph->length = WDRO_TAKE(arena, int, graph->nodes);
    graph->list = WDRO_TAKE(arena, int, graph->members);
}

void wdro_graph_build(Graph *graph, const Pattern *pattern, const Border *schur) {
    graph_add_all(graph, pattern, schur);
    wdro_fill_int(graph->nodes, 0, graph->length);
    for (int m = 0; m < graph->members; m++) {
        graph->length[graph->member[m]]++;
    }
    for (int node = 0, start = 0; node < graph->nodes; node++) {
        graph->list_start[node] = start;
        start += graph->length[node];
        graph->length[node] = 0;
    }
    for (int c = 0; c < graph->cliques; c++) {
        for (int m = graph->start[c]; m < graph->start[c] + graph->size[c]; m++) {
            int node = graph->member[m];
            graph->list[graph->list_start[node] + graph->length[node]++] = c;
        }
    }
}
