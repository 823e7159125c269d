/* Narrows each sample's box by the ranges of the slopes, and runs the searches in it. */
#include "robust/joint/joint.h"

/* A quick search tries this many parameters at the ends of their ranges. */
enum { JOINT_QUICK_SWEEP = 8, JOINT_STEEPENING_ROUNDS = 30 };

void wdro_recession_carve(Recession *recession, Arena *arena, const TwoStageLp *model) {
    *recession = (Recession){0};
    recession->cut = WDRO_TAKE(arena, double, wdro_point_size(model));
    recession->origin = WDRO_TAKE(arena, double, model->parameters + 1);
    recession->move = WDRO_TAKE(arena, double, model->parameters);
}

void wdro_copy_recession(const TwoStageLp *model, const Recession *from, Recession *to) {
    to->slope = from->slope;
    wdro_copy(wdro_point_size(model), from->cut, to->cut);
    wdro_copy(model->parameters + 1, from->origin, to->origin);
    wdro_copy(model->parameters, from->move, to->move);
}

void wdro_joint_carve(Joint *joint, Arena *arena, FeasibilityCuts *feasibility) {
    const Instance *instance = feasibility->function->instance;
    wdro_bilinear_carve(&joint->program, arena, feasibility->function, wdro_rlt_room(instance));
    wdro_ascent_carve(&joint->ascent, arena, &joint->program, feasibility);
    wdro_box_tree_carve(&joint->tree, arena, &joint->ascent);
    wdro_recession_carve(&joint->steepest, arena, &instance->model);
    wdro_recession_carve(&joint->last, arena, &instance->model);
    joint->values = WDRO_TAKE(arena, Interval, instance->model.parameters);
    joint->slopes = WDRO_TAKE(arena, Interval, instance->model.parameters);
    joint->surveyed = false;
}

/* The moves of parameter k from the program's sample that the bounds allow, up to a length. */
static Interval moves_within(const Bilinear *program, int k, double longest) {
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    longest = wdro_has_lambda(ambiguity) ? WDRO_INFINITY : longest;
    return (Interval){
        -wdro_min(wdro_distance_to_bound(ambiguity, k, program->sample[k], -1), longest),
        wdro_min(wdro_distance_to_bound(ambiguity, k, program->sample[k], 1), longest)};
}

/* The program at the mean, with a box that holds every place that a sample can reach. */
static void load_survey(Bilinear *program) {
    const Instance *instance = program->instance;
    const SampleSet *samples = &instance->samples;
    int d = samples->parameters;
    wdro_copy(d + 1, samples->mean, program->sample);
    for (int k = 0; k < d; k++) {
        double spread = 0;
        for (int i = 0; i < samples->count; i++) {
            double value = samples->values[wdro_at(k, samples->capacity) + (size_t)i];
            spread = wdro_max(spread, fabs(value - samples->mean[k]));
        }
        double step = instance->ambiguity.step[k];
        double steepest = program->places[k] & IN_ROWS ? WDRO_INFINITY : 0;
        program->box[k] = moves_within(program, k, step > 0 ? 1 + spread / step : 0);
        program->box[d + k] = (Interval){-steepest, steepest};
    }
    wdro_bilinear_build(program, 0, false);
    wdro_fill(program->size.columns, 0, program->lp.cost);
    wdro_outer_load(&program->lp);
}

/* The farthest that a column goes in one direction. Infeasible: the program has no point. */
static wdro_status find_extent(Bilinear *program, int column, int sign, const Stop *stop,
                               double *extent) {
    OuterLp *lp = &program->lp;
    wdro_status status = WDRO_OPTIMAL;
    lp->cost[column] = -sign;
    wdro_simplex_set_costs(lp->simplex, lp->cost);
    lp->cost[column] = 0;
    wdro_outer_round(lp, 0, stop, &status);
    *extent = status == WDRO_OPTIMAL ? wdro_simplex_solution(lp->simplex)->x[column]
                                     : sign * WDRO_INFINITY;
    return status;
}

/* t_k has no bound. Its ray may show that the second stage becomes infeasible. Or the cost may grow
 * as a square, which linear transport cannot price: along parameter k if that is `endless`, and
 * otherwise along the ray's own move. Returns whether the decision is cut off. */
static bool cut_endless_slope(Joint *joint, int k, int sign, bool endless) {
    Bilinear *program = &joint->program;
    const TwoStageLp *model = &program->instance->model;
    const double *ray = wdro_simplex_solution(program->lp.simplex)->ray;
    if (wdro_cut_by_dual_ray(&joint->ascent, ray)) {
        return true;
    }
    double *dual = joint->ascent.ray;
    wdro_copy(model->rows + 1, ray, dual);
    wdro_scale(model->rows + 1, 1 / wdro_max_abs(model->rows, ray), dual);
    double length = wdro_max(wdro_move_length(program, ray),
                             FEASIBILITY_TOLERANCE * wdro_max_abs(model->rows, ray));
    for (int l = 0; l < model->parameters; l++) {
        joint->ascent.move[l] = endless ? sign * (l == k) : ray[program->moves + l] / length;
    }
    return wdro_has_linear_transport(&program->instance->ambiguity) &&
           wdro_add_feasibility_cut(joint->ascent.feasibility->sink,
                                    wdro_slope_cut(program->function, dual, joint->ascent.move),
                                    (CutOrigin){WDRO_NONE, WDRO_NONE, k}, dual, false);
}

static void keep_if_steepest(Joint *joint, int k, int sign) {
    const Bilinear *program = &joint->program;
    const double *point = wdro_simplex_solution(program->lp.simplex)->x;
    if (sign * (point[program->slopes + k] + program->linear[program->moves + k]) >
        joint->steepest.slope) {
        wdro_fill(program->size.columns, 0, joint->ascent.ray);
        joint->ascent.ray[program->moves + k] = sign;
        joint->ascent.recession = &joint->steepest;
        wdro_take_recession(&joint->ascent, point, joint->ascent.ray);
    }
}

/* Finds one end of parameter k's ranges. */
static wdro_status survey_side(Joint *joint, int k, int sign, const Stop *stop) {
    Bilinear *program = &joint->program;
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    double move = sign * WDRO_INFINITY;
    double slope = 0;
    if (program->places[k] & IN_SUPPORT_ROWS) {
        find_extent(program, program->moves + k, sign, stop, &move);
    }
    wdro_status status = program->places[k] & IN_ROWS
                             ? find_extent(program, program->slopes + k, sign, stop, &slope)
                             : WDRO_OPTIMAL;
    double value = isinf(move) ? move : program->sample[k] + ambiguity->step[k] * move;
    *(sign > 0 ? &joint->values[k].upper : &joint->values[k].lower) = value;
    *(sign > 0 ? &joint->slopes[k].upper : &joint->slopes[k].lower) = slope;
    bool endless = program->places[k] == IN_ROWS && wdro_is_recession_direction(ambiguity, k, sign);
    if (endless && status == WDRO_OPTIMAL && wdro_has_linear_transport(ambiguity)) {
        keep_if_steepest(joint, k, sign);
    }
    if (status == WDRO_UNBOUNDED) {
        return cut_endless_slope(joint, k, sign, endless) ? WDRO_INFEASIBLE : WDRO_OPTIMAL;
    }
    return status == WDRO_INFEASIBLE ? WDRO_UNBOUNDED : status;
}

static bool slopes_depend_on_decision(const TwoStageLp *model) {
    bool depend = false;
    for (int t = 0; t < model->rhs_start[model->rows + 1]; t++) {
        depend = depend || (model->rhs[t].variable < model->first &&
                            model->rhs[t].parameter < model->parameters);
    }
    return depend;
}

wdro_status wdro_joint_set_decision(Joint *joint, const Stop *stop) {
    const TwoStageLp *model = &joint->program.instance->model;
    if (joint->surveyed) {
        return WDRO_OPTIMAL;
    }
    wdro_bilinear_set_decision(&joint->program);
    joint->program.lp.dual_tolerance = MASTER_TOLERANCE;
    load_survey(&joint->program);
    joint->steepest.slope = 0;
    wdro_status outcome = WDRO_OPTIMAL;
    for (int side = 0; side < 2 * model->parameters && wdro_has_separated(outcome); side++) {
        wdro_status status = survey_side(joint, side / 2, wdro_side_sign(side), stop);
        outcome = status == WDRO_OPTIMAL ? outcome : status;
    }
    joint->surveyed = outcome == WDRO_OPTIMAL && !slopes_depend_on_decision(model);
    return outcome;
}

/* How far a parameter that touches nothing else can usefully move, on a slope of at most this. */
static double useful_move(const Bilinear *program, double slope) {
    const Ambiguity *ambiguity = &program->instance->ambiguity;
    bool linear = wdro_has_linear_transport(ambiguity) && program->exponent == 1;
    if (slope <= (linear ? program->lambda * (1 + FEASIBILITY_TOLERANCE) + MASTER_TOLERANCE : 0)) {
        return 0;
    }
    return wdro_has_quadratic_transport(ambiguity) && program->exponent <= 2
               ? slope / (2 * program->lambda)
               : WDRO_INFINITY;
}

static void set_sample_box(Joint *joint) {
    Bilinear *program = &joint->program;
    int d = program->instance->model.parameters;
    for (int k = 0; k < d; k++) {
        Interval *box = &program->box[k];
        double step = program->instance->ambiguity.step[k];
        double certain_slope = program->linear[program->moves + k];
        *box = moves_within(program, k, 1);
        if (program->places[k] & IN_SUPPORT_ROWS && step > 0) {
            box->lower =
                wdro_clamp((joint->values[k].lower - program->sample[k]) / step, box->lower, 0);
            box->upper =
                wdro_clamp((joint->values[k].upper - program->sample[k]) / step, 0, box->upper);
        } else if (!(program->places[k] & IN_COSTS)) {
            box->lower = wdro_max(box->lower,
                                  -useful_move(program, -joint->slopes[k].lower - certain_slope));
            box->upper =
                wdro_min(box->upper, useful_move(program, joint->slopes[k].upper + certain_slope));
        }
        program->box[d + k] = joint->slopes[k];
    }
}

/* Under a norm that couples the parameters, moves may pay only together: this starts with all of
 * the rows' parameters out on their steeper side, or else on the other. */
static wdro_status ascend_from_corner(Joint *joint, int side) {
    const Bilinear *program = &joint->program;
    const Instance *instance = program->instance;
    double far = wdro_longest_move(&instance->ambiguity, 1.0 / instance->samples.count);
    for (int k = 0; k < instance->model.parameters; k++) {
        bool up = (joint->slopes[k].upper > -joint->slopes[k].lower) == (side == 0);
        double end = up ? program->box[k].upper : program->box[k].lower;
        joint->ascent.move[k] = !(program->places[k] & IN_ROWS) ? 0
                                : isinf(end)                    ? copysign(far, end)
                                                                : end;
    }
    return wdro_climb(&joint->ascent);
}

/* Looks for a recession direction that is steeper than lambda, from far out along a known one. */
static wdro_status search_along(Joint *joint, const Recession *known) {
    const Bilinear *program = &joint->program;
    const double *step = program->instance->ambiguity.step;
    for (int k = 0; k < program->instance->model.parameters; k++) {
        double origin = step[k] > 0 ? (known->origin[k] - program->sample[k]) / step[k] : 0;
        joint->ascent.move[k] = wdro_clamp(origin + FAR_BOUND * known->move[k],
                                           program->box[k].lower, program->box[k].upper);
    }
    return wdro_alternate(&joint->ascent);
}

/* An LP's ray is only steeper than lambda. Dinkelbach's method raises lambda to it until there is
 * none. */
static void steepen_recession(Joint *joint, Recession *recession) {
    const TwoStageLp *model = &joint->program.instance->model;
    wdro_bilinear_restore(&joint->program);
    wdro_outer_load(&joint->program.lp);
    for (int round = 0; round < JOINT_STEEPENING_ROUNDS && recession->slope > 0; round++) {
        wdro_copy_recession(model, recession, &joint->last);
        joint->program.lambda = recession->slope;
        recession->slope = 0;
        search_along(joint, &joint->last);
    }
    wdro_copy_recession(model, &joint->last, recession);
}

static wdro_status search_bilinear(Joint *joint, int level) {
    const Bilinear *program = &joint->program;
    int d = program->instance->model.parameters;
    bool thorough = level == LEVEL_THOROUGH;
    wdro_status status = wdro_ascend(&joint->ascent);
    if (status != WDRO_OPTIMAL || level >= LEVEL_FIRST_BOUND) {
        return status;
    }
    const Recession *known = joint->last.slope > 0 ? &joint->last : &joint->steepest;
    if (known->slope > 0 && program->exponent > 1 && joint->ascent.request->sample == 0) {
        status = search_along(joint, known); /* all samples have the same recession directions */
    }
    bool rests = wdro_max_abs(d, joint->ascent.best + program->moves) == 0;
    int corners = thorough ? 2 : rests && program->scale != program->one;
    for (int side = 0; side < corners && status == WDRO_OPTIMAL; side++) {
        status = ascend_from_corner(joint, side);
    }
    if (status == WDRO_OPTIMAL) {
        status = wdro_sweep_moves(&joint->ascent, thorough ? d : JOINT_QUICK_SWEEP);
    }
    return status == WDRO_OPTIMAL && (thorough || d <= JOINT_QUICK_SWEEP)
               ? wdro_polish(&joint->ascent)
               : status;
}

wdro_status wdro_joint_payment(Joint *joint, const PaymentRequest *request, SamplePayment *payment,
                               Recession *recession) {
    Bilinear *program = &joint->program;
    Alternation *ascent = &joint->ascent;
    const Instance *instance = program->instance;
    int d = instance->model.parameters;
    wdro_get_sample(&instance->samples, request->sample, program->sample);
    program->lp.dual_tolerance = MASTER_TOLERANCE;
    wdro_bilinear_build(program, request->lambda, true);
    set_sample_box(joint);
    for (int k = 0; k < d; k++) {
        double step = instance->ambiguity.step[k];
        bool known = payment->sample[d] != 0 && step > 0;
        ascent->move[k] = known ? (payment->sample[k] - program->sample[k]) / step : 0;
    }
    ascent->request = request;
    ascent->recession = recession;
    ascent->best_value = -WDRO_INFINITY;
    recession->slope = 0;
    wdro_status status = search_bilinear(joint, request->level);
    if (status == WDRO_OPTIMAL && request->level >= LEVEL_FIRST_BOUND) {
        status = wdro_bound_payment(&joint->tree, payment);
    }
    if (recession->slope > 0) {
        steepen_recession(joint, recession);
    } else if (isfinite(ascent->best_value)) {
        payment->value = ascent->best_value;
        payment->bound = wdro_max(payment->bound, payment->value);
        wdro_bilinear_sample(program, ascent->best, payment->sample);
        wdro_bilinear_cut(program, ascent->best, payment->sample, payment->cut);
    }
    return status;
}
