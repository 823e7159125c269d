/* Writes one or two copies of the mean's block, and the row that compares them with tau. */
#include "robust/conic/risk_block.h"

static double factor_of(const Instance *instance, int piece) {
    return wdro_piece_factor(&instance->settings, piece);
}

static int count_copies(const Instance *instance, bool has_gain) {
    bool priced = has_gain && wdro_has_lambda(&instance->ambiguity);
    return priced && factor_of(instance, PIECE_BODY) > 0 ? RISK_PIECES : 1;
}

void wdro_add_risk_shape(IpmShape *shape, const Instance *instance, bool robust) {
    int copies = count_copies(instance, robust);
    int x_terms = instance->dimensions.objective_terms - instance->dimensions.cost_terms;
    StageShape one = shape->block;
    shape->varying_entries = copies * one.columns;
    shape->block = (StageShape){.columns = copies * one.columns + 1,
                                .entries = copies * one.entries + shape->varying_entries + 2,
                                .zero_rows = copies * one.zero_rows,
                                .nonnegative_rows = copies * one.nonnegative_rows + 2,
                                .cone_rows = copies * one.cone_rows,
                                .cones = copies * one.cones};
    shape->coupling_entries = copies * shape->coupling_entries + x_terms + 1;
    shape->coupling_varies = shape->offset_varies = x_terms > 0;
    shape->link.columns++;
}

/* Slopes in a unit that is `factor` times smaller meet the same lambda as a price that is. */
void wdro_build_risk_links(RiskBlock *risk, const Reformulation *program) {
    const Instance *instance = program->instance;
    const TwoStageLp *model = &instance->model;
    ConeBuilder *builder = program->builder;
    double tail = factor_of(instance, PIECE_TAIL);
    double body = factor_of(instance, PIECE_BODY);
    risk->pieces[PIECE_TAIL] = risk->pieces[PIECE_BODY] = *program;
    risk->copies = count_copies(instance, program->has_gain);
    risk->pieces[PIECE_BODY].slope_unit *= risk->copies > 1 ? tail / body : 1;
    risk->threshold = wdro_build_columns(builder, 1);
    wdro_build_cost(builder, risk->threshold, 1 - body);
    if (program->lambda != WDRO_NONE) {
        wdro_build_cost(builder, program->lambda,
                        (tail - 1) * program->slope_unit * instance->ambiguity.budget);
    }
    for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
        double value =
            (body - 1) * model->rhs[t].value * instance->samples.mean[model->rhs[t].parameter];
        int column = wdro_point_column(builder, model, model->rhs[t].variable, &value);
        wdro_build_cost(builder, column, value);
    }
}

/* The block, with nothing but u and tau in u's row so far. */
static void build_copies(RiskBlock *risk, const double *sample) {
    ConeBuilder *builder = risk->pieces->builder;
    for (int copy = 0; copy < risk->copies; copy++) {
        wdro_build_cost_block(&risk->pieces[copy], sample);
    }
    risk->excess = wdro_build_columns(builder, 1);
    risk->row = wdro_build_cone(builder, WDRO_CONE_NONNEGATIVE, 2);
    wdro_build_entry(builder, risk->row + 1, risk->excess, 1);
    wdro_build_entry(builder, risk->row, risk->excess, 1);
    wdro_build_entry(builder, risk->row, risk->threshold, 1);
    risk->first_entry = builder->block.shape.entries;
    risk->first_coupling = builder->coupling_count;
}

static int copy_columns_of(const RiskBlock *risk) {
    return risk->excess - risk->pieces->y;
}

/* entries[copy_columns_of] = what the copies' columns have in u's row. */
static void excess_entries(const RiskBlock *risk, int block, double *entries) {
    const Instance *instance = risk->pieces->instance;
    double spread = factor_of(instance, PIECE_TAIL) - factor_of(instance, PIECE_BODY);
    for (int copy = 0; copy < risk->copies; copy++) {
        const Reformulation *piece = &risk->pieces[copy];
        double *own = entries + (piece->y - risk->pieces->y);
        double share = risk->copies == 1 ? 1 : factor_of(instance, copy) / spread;
        wdro_cost_block_costs(piece, block, own);
        wdro_scale(piece->end - piece->y, copy == PIECE_TAIL ? -share : share, own);
    }
}

/* Turns those entries into the block's costs, u's included. */
static void entries_to_costs(const RiskBlock *risk, double *cost) {
    const Instance *instance = risk->pieces->instance;
    double body = factor_of(instance, PIECE_BODY);
    double spread = factor_of(instance, PIECE_TAIL) - body;
    int each = copy_columns_of(risk) / risk->copies;
    wdro_scale(each, risk->copies == 1 ? -body : 0, cost);
    wdro_scale(each * (risk->copies - 1), spread, cost + each);
    cost[copy_columns_of(risk)] = spread;
}

/* Subtracts g_m from u's row. Without a sample, its terms on x get their entries with typical
 * values. */
static void build_uncertain_excess(const RiskBlock *risk, const double *sample) {
    const Instance *instance = risk->pieces->instance;
    const TwoStageLp *model = &instance->model;
    for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
        int k = model->rhs[t].parameter;
        double typical = fabs(instance->samples.mean[k]) + instance->samples.deviation[k];
        double value = -model->rhs[t].value * (sample ? sample[k] : typical > 0 ? typical : 1);
        int column =
            wdro_point_column(risk->pieces->builder, model, model->rhs[t].variable, &value);
        wdro_build_entry(risk->pieces->builder, risk->row, column,
                         sample || column != COLUMN_ONE ? value : 0);
    }
}

void wdro_build_risk_block(RiskBlock *risk, double *scratch) {
    const Instance *instance = risk->pieces->instance;
    ConeBuilder *builder = risk->pieces->builder;
    build_copies(risk, instance->samples.mean);
    double *largest = builder->block.cost; /* which is 0 so far, and not read later */
    for (int i = 0; i < instance->samples.count; i++) {
        excess_entries(risk, i, scratch);
        for (int j = 0; j < copy_columns_of(risk); j++) {
            largest[j] = fabs(scratch[j]) > fabs(largest[j]) ? scratch[j] : largest[j];
        }
    }
    for (int j = 0; j < copy_columns_of(risk); j++) {
        wdro_build_entry(builder, risk->row, risk->pieces->y + j, largest[j]);
    }
    build_uncertain_excess(risk, NULL);
}

static void describe_uncertain_excess(const RiskBlock *risk, int block, const BlockData *data) {
    const ConeBuilder *builder = risk->pieces->builder;
    const TwoStageLp *model = &risk->pieces->instance->model;
    const SampleSet *samples = &risk->pieces->instance->samples;
    wdro_copy(builder->block.rows, builder->block.offset, data->offset);
    for (int e = 0; e < risk->first_coupling && data->coupling; e++) {
        data->coupling[e] = builder->coupling[e].value;
    }
    int e = risk->first_coupling;
    for (int t = model->rhs_start[model->rows]; t < model->rhs_start[model->rows + 1]; t++) {
        const Monomial *term = &model->rhs[t];
        double value = -term->value *
                       samples->values[wdro_at(term->parameter, samples->capacity) + (size_t)block];
        if (wdro_point_column(builder, model, term->variable, &value) == COLUMN_ONE) {
            data->offset[risk->row] += value;
        } else if (data->coupling) {
            data->coupling[e++] = value;
        }
    }
}

static void describe_risk_block(const void *context, int block, const BlockData *data) {
    const RiskBlock *risk = context;
    const BuilderStage *stage = &risk->pieces->builder->block;
    excess_entries(risk, block, data->cost);
    for (int e = risk->first_entry; e < stage->shape.entries; e++) {
        data->entries[e - risk->first_entry] = data->cost[stage->entries[e].column];
    }
    entries_to_costs(risk, data->cost);
    if (data->offset) {
        describe_uncertain_excess(risk, block, data);
    }
}

void wdro_vary_risk_blocks(const RiskBlock *risk, BlockAngularProgram *program) {
    const TwoStageLp *model = &risk->pieces->instance->model;
    program->varying_entries = program->block.entry_count - risk->first_entry;
    program->coupling_varies = program->coupling_count > risk->first_coupling;
    program->offset_varies = model->rhs_start[model->rows + 1] > model->rhs_start[model->rows];
    program->describe = describe_risk_block;
    program->context = risk;
}

/* A builder that only counts has no costs, and makes room for every entry. */
void wdro_build_flat_risk_block(RiskBlock *risk, int block, const double *sample) {
    ConeBuilder *builder = risk->pieces->builder;
    build_copies(risk, sample);
    double *cost = builder->link.cost ? builder->link.cost + risk->pieces->y : NULL;
    if (cost) {
        excess_entries(risk, block, cost);
    }
    for (int j = 0; j < copy_columns_of(risk); j++) {
        wdro_build_entry(builder, risk->row, risk->pieces->y + j, cost ? cost[j] : 1);
    }
    if (cost) {
        entries_to_costs(risk, cost);
        wdro_scale(copy_columns_of(risk) + 1, risk->pieces->instance->samples.weights[block], cost);
    }
    build_uncertain_excess(risk, sample);
}
