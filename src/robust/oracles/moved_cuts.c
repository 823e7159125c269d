/* The dual function is divided among the blocks just as in the sample average, so that the cuts of
 * radius 0 hold for the same thetas. */
#include "robust/oracles/moved_cuts.h"

enum { MOVED_CUTS_POLL_INTERVAL = 16 };

/* Gives the row's parameters to its block. False if one of them has another. */
static bool assign_parameters(const ThetaLayout *layout, int row, int block) {
    const TwoStageLp *model = &layout->average->function->instance->model;
    for (int t = model->rhs_start[row]; t < model->rhs_start[row + 1]; t++) {
        int k = model->rhs[t].parameter;
        if (k < model->parameters) {
            if (layout->parameter_blocks[k] != WDRO_NONE && layout->parameter_blocks[k] != block) {
                return false;
            }
            layout->parameter_blocks[k] = block;
        }
    }
    return true;
}

static bool blocks_are_independent(const ThetaLayout *layout) {
    const Recourse *recourse = layout->average->function->recourse;
    bool independent = true;
    for (int k = 0; k < recourse->model->parameters; k++) {
        layout->parameter_blocks[k] = WDRO_NONE;
    }
    for (int r = 0; r < recourse->general.rows && independent; r++) {
        independent = assign_parameters(layout, recourse->general_rows[r],
                                        wdro_general_block(recourse, r, layout->blocks));
    }
    for (int s = 0; s < recourse->simple_count && independent; s++) {
        independent = assign_parameters(layout, recourse->simple[s].row,
                                        wdro_simple_block(recourse, s, layout->blocks));
    }
    return independent;
}

void wdro_lay_out_thetas(ThetaLayout *layout, bool separable) {
    const SampleAverage *average = layout->average;
    layout->blocks = average->blocks;
    if (!(WDRO_WITH_RULES && separable && layout->parameter_blocks &&
          blocks_are_independent(layout))) {
        layout->blocks = 1;
    }
    layout->clusters = wdro_min_int(average->max_thetas / layout->blocks,
                                    average->function->instance->samples.count);
}

static double *block_cut(const TwoStageLp *model, double *cuts, int block) {
    return cuts + wdro_at(block, wdro_point_size(model));
}

/* Adds the dual function at function->sample. */
static void add_dual_function(const ThetaLayout *layout, const double *vertex, double weight,
                              double *cuts) {
    DualFunction *function = layout->average->function;
    const Recourse *recourse = function->recourse;
    const TwoStageLp *model = recourse->model;
    const wdro_lp_problem *general = &recourse->general;
    int constant = wdro_constant_index(model);
    for (int s = 0; s < recourse->simple_count; s++) {
        const SimpleRow *row = &recourse->simple[s];
        double *cut = block_cut(model, cuts, wdro_simple_block(recourse, s, layout->blocks));
        wdro_add_rhs(model, row->row, weight * vertex[row->row], function->sample, cut);
        cut[constant] += weight * vertex[row->row] * row->offset;
    }
    for (int r = 0; r < general->rows; r++) {
        double dual = vertex[recourse->general_rows[r]];
        if (dual != 0) {
            double *cut = block_cut(model, cuts, wdro_general_block(recourse, r, layout->blocks));
            wdro_add_rhs(model, recourse->general_rows[r], weight * dual, function->sample, cut);
            cut[constant] +=
                weight * wdro_bound_worth(dual, general->row_lower[r], general->row_upper[r]);
        }
    }
    wdro_reduce_costs(model, vertex, function->reduced_costs);
    for (int j = 0; j < model->second; j++) {
        int c = recourse->column_position[j];
        double worth = c == WDRO_NONE ? 0
                                      : wdro_bound_worth(function->reduced_costs[j],
                                                         general->lower[c], general->upper[c]);
        if (worth != 0) {
            block_cut(model, cuts,
                      wdro_general_block(recourse, general->rows + c, layout->blocks))[constant] +=
                weight * worth;
        }
    }
}

static void add_moved_sample(const ThetaLayout *layout, const double *vertex, double lambda, int i,
                             double *cuts) {
    DualFunction *function = layout->average->function;
    const Instance *instance = function->instance;
    const TwoStageLp *model = &instance->model;
    double weight = layout->clusters * instance->samples.weights[i];
    wdro_get_sample(&instance->samples, i, function->sample);
    double transport = wdro_worst_perturbation(function, vertex, lambda, function->sample);
    add_dual_function(layout, vertex, weight, cuts);
    if (layout->blocks == 1) {
        cuts[wdro_lambda_index(model)] -= weight * transport;
    }
    for (int k = 0; k < model->parameters && layout->blocks > 1; k++) {
        double *cut = block_cut(model, cuts, wdro_max_int(layout->parameter_blocks[k], 0));
        cut[wdro_lambda_index(model)] -=
            weight * wdro_transport_cost(&instance->ambiguity, fabs(function->move[k]));
    }
}

bool wdro_write_moved_cuts(const ThetaLayout *layout, const double *vertices, double lambda,
                           double *cuts, const Stop *stop) {
    const Instance *instance = layout->average->function->instance;
    int rows = instance->model.rows;
    int length = layout->blocks * wdro_point_size(&instance->model);
    for (int cluster = 0, i = 0; cluster < layout->clusters; cluster++, cuts += length) {
        bool complete = true;
        wdro_fill(length, 0, cuts);
        for (; i < wdro_cluster_start(cluster + 1, layout->clusters, instance->samples.count);
             i++) {
            if (i % MOVED_CUTS_POLL_INTERVAL == 0 && wdro_should_stop(stop)) {
                return false;
            }
            const double *vertex = vertices + wdro_at(i, rows + 1);
            add_moved_sample(layout, vertex, lambda, i, cuts);
            complete = complete && vertex[rows] != 0;
        }
        for (int block = 0; block < layout->blocks && !complete; block++) {
            block_cut(&instance->model, cuts, block)[wdro_constant_index(&instance->model)] = NAN;
        }
    }
    return true;
}
