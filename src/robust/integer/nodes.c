/* Bounds a node, and closes it, postpones it or branches. */
#include "robust/integer/nodes.h"

#include "robust/integer/branching.h"
#include "robust/integer/incumbent.h"

/* The most whole points that one node tries. */
enum { NODE_DECISIONS = 4 };
/* A plunge ends where the bound has gone this share of the way from the tree's to the target. */
#define PLUNGE_SHARE 0.5

bool wdro_next_node_is_beaten(const Search *search, const Tree *tree) {
    return tree->nodes[wdro_next_node(tree)].bound >= wdro_target(search);
}

static void close_node(Tree *tree, int node, double *least_bound) {
    *least_bound = wdro_min(*least_bound, tree->nodes[node].bound);
    wdro_release_node(tree, node);
}

/* Raises the node's bound. Returns true if it cannot beat the best decision, and is dealt with. */
static bool set_aside(const Search *search, Tree *tree, int node, double bound) {
    TreeNode *at = &tree->nodes[node];
    at->bound = bound > at->bound ? bound : at->bound;
    if (at->bound >= wdro_cutoff(search)) {
        close_node(tree, node, &tree->closed);
        return true;
    }
    if (at->bound >= wdro_target(search)) {
        at->postponed = true;
        wdro_push_node(tree, node, true);
        return true;
    }
    return false;
}

static bool has_same_integers(const Search *search, const double *a, const double *b) {
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        if (fabs(a[j] - b[j]) > search->domain.step[j] / 2) {
            return false;
        }
    }
    return true;
}

static bool fixes_all_integers(const Search *search) {
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        if (search->box.lower[j] < search->box.upper[j]) {
            return false;
        }
    }
    return true;
}

/* With nothing left to branch on, a node that is not solved to the end has to be abandoned. */
static void solve_leaf(Search *search, Tree *tree, int node) {
    const Solution *found = &search->relaxation.solution;
    TreeNode *leaf = &tree->nodes[node];
    wdro_try_decision(search, search->box.lower, leaf->postponed && search->request.prove);
    if (set_aside(search, tree, node,
                  found->status == WDRO_INFEASIBLE ? WDRO_INFINITY : found->lower)) {
        return;
    }
    if (found->status == WDRO_UNCERTIFIED && !leaf->postponed) {
        leaf->postponed = true;
        wdro_push_node(tree, node, true);
        return;
    }
    search->trouble = search->trouble || found->status == WDRO_NUMERICAL_TROUBLE;
    close_node(tree, node, wdro_has_converged(found->status) ? &tree->closed : &tree->abandoned);
}

/* A whole point is tried as a decision. That adds its cuts, which may move the minimizer on. */
static double bound_and_try(Search *search, const Tree *tree, const TreeNode *node) {
    const Solution *relaxed = &search->relaxation.solution;
    double bound = wdro_bound_node(search);
    if (node->parent != WDRO_NONE && !node->postponed) {
        wdro_record_gain(search, &node->branch, bound - tree->nodes[node->parent].bound);
    }
    for (int tries = 0; bound < wdro_target(search); tries++) {
        if (!wdro_fix_by_reduced_costs(search, search->box, bound)) {
            return wdro_max(bound, search->solution->upper);
        }
        if (tries == NODE_DECISIONS || wdro_count_fractional(search, search->point) > 0) {
            break;
        }
        wdro_try_decision(search, search->point, node->postponed && search->request.prove);
        bound = wdro_bound_box(search, search->box);
        tries =
            has_same_integers(search, search->point, relaxed->point) ? NODE_DECISIONS - 1 : tries;
        wdro_copy(wdro_point_size(&search->instance->model), relaxed->point, search->point);
    }
    return bound;
}

/* Returns the child to go on with, or WDRO_NONE. */
static int branch(Search *search, Tree *tree, int node) {
    NodeSplit split;
    if (!wdro_choose_split(search, tree->nodes[node].bound, &split)) {
        solve_leaf(search, tree, node);
        return WDRO_NONE;
    }
    int children[2];
    for (int side = 0; side < 2; side++) {
        children[side] = wdro_add_child(tree, node, split.branches[side], split.bounds[side]);
        if (children[side] != WDRO_NONE && split.bounds[side] >= wdro_cutoff(search)) {
            close_node(tree, children[side], &tree->closed);
            children[side] = WDRO_NONE;
        }
    }
    wdro_release_node(tree, node);
    if (children[1] != WDRO_NONE) {
        wdro_push_node(tree, children[1], false);
    }
    return children[0];
}

/* Where the relaxation failed, any point of the box will do to branch at. */
static void move_point_into_box(Search *search) {
    for (int k = 0; k < search->domain.count; k++) {
        int j = search->domain.integers[k];
        double x = isfinite(search->point[j]) ? search->point[j] : 0;
        search->point[j] = wdro_clamp(x, search->box.lower[j], search->box.upper[j]);
    }
}

/* Returns the child to go on with, or WDRO_NONE. */
static int solve_node(Search *search, Tree *tree, int node) {
    const TreeNode *at = &tree->nodes[node];
    if (fixes_all_integers(search)) {
        solve_leaf(search, tree, node);
        return WDRO_NONE;
    }
    if (set_aside(search, tree, node, bound_and_try(search, tree, at))) {
        return WDRO_NONE;
    }
    move_point_into_box(search);
    return branch(search, tree, node);
}

static bool is_promising(const Search *search, const Tree *tree, int node) {
    double target = wdro_target(search);
    if (wdro_is_depth_first(tree) || tree->stack_count > 0 || isinf(target)) {
        return true;
    }
    double least = wdro_tree_bound(tree);
    return !(tree->nodes[node].bound - least > PLUNGE_SHARE * (target - least));
}

int wdro_plunge(Search *search, Tree *tree) {
    Domain *domain = &search->domain;
    int node = wdro_pop_node(tree);
    bool feasible = wdro_node_box(tree, node, domain, search->box);
    int solved = 0;
    while (!set_aside(search, tree, node, feasible ? -WDRO_INFINITY : WDRO_INFINITY)) {
        node = solve_node(search, tree, node);
        solved++;
        if (node == WDRO_NONE) {
            break;
        }
        if (!is_promising(search, tree, node) || wdro_search_is_over(search)) {
            wdro_push_node(tree, node, false);
            break;
        }
        const TreeBranch *step = &tree->nodes[node].branch;
        wdro_narrow(domain, search->box, step->variable, wdro_branch_interval(step));
        feasible = wdro_propagate(domain, search->box);
    }
    return solved;
}
