/* The payments of a model whose second-stage costs and rows are both uncertain. */
#ifndef WDRO_ROBUST_JOINT_JOINT_H
#define WDRO_ROBUST_JOINT_JOINT_H

#include "robust/joint/box_tree.h"

typedef struct {
    Bilinear program;
    Alternation ascent;
    BoxTree tree;
    /* Over all the places that samples can reach: */
    Interval *values; /* [parameters] the range of each parameter, which support rows may narrow */
    Interval *slopes; /* [parameters] and of each t_k */
    Recession steepest; /* along one parameter that stands in rows alone */
    bool surveyed;      /* these three hold at every decision */
    Recession last;     /* the last one that was too steep, at any decision */
} Joint;

void wdro_recession_carve(Recession *recession, Arena *arena, const TwoStageLp *model);
void wdro_copy_recession(const TwoStageLp *model, const Recession *from, Recession *to);

void wdro_joint_carve(Joint *joint, Arena *arena, FeasibilityCuts *feasibility);

/* Call it whenever the model, the samples or the radius have changed. */
static inline void wdro_joint_reset(Joint *joint) {
    joint->surveyed = false;
    joint->last.slope = 0;
}

/* After wdro_feasibility_cuts_begin: sets joint->steepest. Infeasible: the decision is cut off. */
wdro_status wdro_joint_set_decision(Joint *joint, const Stop *stop);

/* Improves a payment, which is new if its sample ends in 0; its bound must hold, or be infinite.
 * Infeasible: the decision has been cut off, or `recession` is steeper than lambda. Unbounded: the
 * second stage is, after every move. */
wdro_status wdro_joint_payment(Joint *joint, const PaymentRequest *request, SamplePayment *payment,
                               Recession *recession);

#endif
