/* max(a, b) becomes a hidden variable t with t >= a and t >= b. That is exact only where a smaller
 * t is never worse: with a coefficient >= 0 in a cost or on the small side of an inequality. A
 * minimum is the mirror image. */
#include "io/model/builder.h"

/* The interval of a coefficient, as its parameters range over their bounds. */
typedef struct {
    double least, greatest;
    int parameter; /* the last one in it, or WDRO_NONE */
} Coefficient;

/* Adds up the terms from *k on that have the same row and variable, and moves past them. */
static Coefficient next_coefficient(const ModelBuilder *builder, int *k) {
    const wdro_term *terms = builder->terms.items;
    wdro_term first = terms[*k];
    Coefficient sum = {0, 0, WDRO_NONE};
    for (; *k < builder->terms.count && terms[*k].row == first.row &&
           terms[*k].variable == first.variable;
         ++*k) {
        double at_lower = terms[*k].value;
        double at_upper = terms[*k].value;
        if (terms[*k].parameter != WDRO_NONE) {
            sum.parameter = terms[*k].parameter;
            at_lower *= builder->symbols.items[sum.parameter].lower;
            at_upper *= builder->symbols.items[sum.parameter].upper;
        }
        sum.least += fmin(at_lower, at_upper);
        sum.greatest += fmax(at_lower, at_upper);
    }
    return sum;
}

static bool is_convex_use(const ModelBuilder *builder, wdro_term term, Coefficient coefficient) {
    bool objective = term.row == WDRO_OBJECTIVE;
    bool pressed_down =
        objective ? !builder->maximize : isfinite(builder->rows.items[term.row].upper);
    bool pressed_up = objective ? builder->maximize : isfinite(builder->rows.items[term.row].lower);
    bool maximum = builder->symbols.items[term.variable].curvature > 0;
    bool convex = maximum ? coefficient.least >= 0 : coefficient.greatest <= 0;
    bool concave = maximum ? coefficient.greatest <= 0 : coefficient.least >= 0;
    return (convex || !pressed_down) && (concave || !pressed_up);
}

/* A name in the call's first argument. Its indices tell apart the calls that one loop makes. */
static const char *argument_name(const ModelBuilder *builder, int hidden) {
    const wdro_term *term = builder->terms.items;
    while (term[1].variable != hidden) {
        term++;
    }
    return wdro_symbol_name(builder,
                            term->variable != WDRO_NONE ? term->variable : term->parameter);
}

static bool refuse_nonconvex(ModelBuilder *builder, int variable, int parameter) {
    const char *function = wdro_symbol_name(builder, variable);
    const Symbol *hidden = &builder->symbols.items[variable];
    if (parameter != WDRO_NONE) {
        const char *name = wdro_symbol_name(builder, parameter);
        return wdro_text_fail_at(builder->text, hidden->position,
                                 "this '%.3s' is not convex for every value of its factor '%s'; "
                                 "give that a bound which fixes its sign, such as '%s >= 0'",
                                 function, name, name);
    }
    return wdro_text_fail_at(
        builder->text, hidden->position,
        "this '%.3s' of '%s' makes the model nonconvex; it may be %s, or stand on "
        "the %s side of an inequality",
        function, argument_name(builder, variable),
        hidden->curvature > 0 ? "added to a cost" : "added to a profit",
        hidden->curvature > 0 ? "smaller" : "larger");
}

bool wdro_check_convexity(ModelBuilder *builder, int start, bool final) {
    for (int k = start; k < builder->terms.count;) {
        wdro_term term = builder->terms.items[k];
        if (term.variable == WDRO_NONE || builder->symbols.items[term.variable].curvature == 0) {
            k++;
            continue;
        }
        Coefficient coefficient = next_coefficient(builder, &k);
        bool own_row = term.row != WDRO_OBJECTIVE &&
                       builder->rows.items[term.row].kind == ROW_DEFINITION &&
                       (k == builder->terms.count || builder->terms.items[k].row != term.row);
        if (!own_row && (final || coefficient.parameter == WDRO_NONE) &&
            !is_convex_use(builder, term, coefficient)) {
            return refuse_nonconvex(builder, term.variable, coefficient.parameter);
        }
    }
    return true;
}
