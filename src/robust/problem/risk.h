/* The risk measure  (1 - W) mean + W CVaR  at a level a. By the formula of Rockafellar and Uryasev,
 * it is the minimum over a threshold tau of the mean of the larger of two pieces:
 *
 *     the body   (1 - W) cost + W tau
 *     the tail   (1 - W + W / (1 - a)) cost + (W - W / (1 - a)) tau
 *
 * The tail is the larger where the cost exceeds tau, and the best tau is the value at risk. The
 * worst case and the minimum over tau can change places, so tau is decided along with x. The
 * first-stage cost is certain and passes through: inside the solver, tau leaves it out. */
#ifndef WDRO_ROBUST_PROBLEM_RISK_H
#define WDRO_ROBUST_PROBLEM_RISK_H

#include "base/features.h"
#include "wdro.h"

typedef enum { PIECE_TAIL, PIECE_BODY, RISK_PIECES } RiskPiece;

/* False where the measure is the mean. That is then the tail piece alone, with the factor 1. */
static inline bool wdro_is_risk_averse(const wdro_settings *settings) {
    return WDRO_WITH_CVAR && settings->cvar_weight > 0 && settings->cvar_level > 0;
}

/* A piece is  factor * cost + (1 - factor) * tau. */
static inline double wdro_piece_factor(const wdro_settings *settings, int piece) {
    double weight = wdro_is_risk_averse(settings) ? settings->cvar_weight : 0;
    return 1 - weight +
           (piece == PIECE_TAIL && weight > 0 ? weight / (1 - settings->cvar_level) : 0);
}

static inline double wdro_tail_factor(const wdro_settings *settings) {
    return wdro_piece_factor(settings, PIECE_TAIL);
}

static inline double wdro_piece_value(double factor, double cost, double tau) {
    return factor > 0 ? factor * cost + (1 - factor) * tau : tau;
}

#endif
