/* Spatial branch and bound on the bilinear program: best bound first, over boxes of the moves. */
#ifndef WDRO_ROBUST_JOINT_BOX_TREE_H
#define WDRO_ROBUST_JOINT_BOX_TREE_H

#include "robust/joint/ascent.h"
#include "robust/joint/rlt.h"

/* Its parent's box, with one column narrowed. */
typedef struct {
    int parent, column;
    Interval range;
    double bound;
    bool open;
} BoxNode;

typedef struct {
    Alternation *ascent;
    Rlt rlt;
    int capacity, count;
    BoxNode *nodes;
} BoxTree;

void wdro_box_tree_carve(BoxTree *tree, Arena *arena, Alternation *ascent);

/* Sets the payment's bound and improves the ascent's best point, with the work that the request's
 * level allows: first a deeper relaxation, then more nodes. The status is as for wdro_ascend. */
wdro_status wdro_bound_payment(BoxTree *tree, SamplePayment *payment);

#endif
