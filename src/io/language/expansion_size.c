/* The size of an expansion, found without making it.
 *
 * A loop whose index steers no range or condition has the size of one round, times its length.
 * Only the others are run. A first pass takes every condition as false, which needs still fewer
 * rounds and gives a lower bound. */
#include "io/language/expand.h"

typedef struct {
    double steps;  /* nodes that are evaluated */
    double terms;  /* monomials, before like ones are added up */
    double rounds; /* of the outermost loop's body */
} Size;

typedef struct {
    Expansion *expansion;
    bool conditions; /* are evaluated */
    wdro_position position;
    int body, room; /* of the outermost loop, which need not be run beyond its room */
} DryRun;

static bool measure(const DryRun *run, int node, Size *size);

static double max_steps(const Expansion *expansion) {
    return (double)WDRO_STEPS_PER_TERM * expansion->stack.builder->max_terms;
}

bool wdro_spend_steps(Expansion *expansion, double steps, wdro_position position) {
    expansion->steps += steps;
    return expansion->steps <= max_steps(expansion) ||
           wdro_text_fail_at(expansion->stack.builder->text, position,
                             "expanding this takes more than the limit of %.0f steps; loop over "
                             "smaller sets, in place of conditions that leave most of them out",
                             max_steps(expansion));
}

static bool within_limits(const DryRun *run, Size size) {
    Expansion *expansion = run->expansion;
    const ModelBuilder *builder = expansion->stack.builder;
    if (size.terms > builder->max_terms - builder->terms.count) {
        return wdro_text_fail_at(builder->text, run->position,
                                 "multiplied out, the model has more than the limit of %d terms",
                                 builder->max_terms);
    }
    return expansion->steps + size.steps <= max_steps(expansion) ||
           wdro_spend_steps(expansion, size.steps, run->position);
}

static void add_size(Size *sum, Size part, double times) {
    sum->steps += times * part.steps;
    sum->terms += times * part.terms;
    sum->rounds += times * part.rounds;
}

/* Adds the size of the clauses from this one on, with their body. */
static bool measure_clauses(const DryRun *run, int clause, int body, Size *size) {
    Expansion *expansion = run->expansion;
    Size part = {0, 0, 0};
    if (!measure(run, clause == WDRO_NONE ? body : clause, &part)) {
        return false;
    }
    if (clause == WDRO_NONE) {
        add_size(size, (Size){part.steps, part.terms, 1}, 1);
        return true;
    }
    size->steps += part.steps;
    const Node *own = wdro_node(&expansion->parser, clause);
    if (own->kind != NODE_FOR) {
        double holds = 0;
        return !run->conditions ||
               (within_limits(run, part) && wdro_evaluate_number(expansion, clause, &holds) &&
                (holds == 0 || measure_clauses(run, own->next, body, size)));
    }
    Set set;
    if (!within_limits(run, part) || !wdro_evaluate_set(expansion, own->child, &set)) {
        return false;
    }
    Binding *binding = &expansion->parser.bindings.items[own->target];
    bool steers = binding->context & (run->conditions ? IN_RANGE | IN_CONDITION : IN_RANGE);
    size->steps += (double)set.count;
    for (int64_t i = 0; i < set.count && (steers || i == 0); i++) {
        part = (Size){0, 0, 0};
        binding->value = wdro_set_element(&set, i);
        binding->active = true;
        if (!measure_clauses(run, own->next, body, &part)) {
            return false;
        }
        binding->active = false;
        add_size(size, part, steers ? 1 : (double)set.count);
        if (body == run->body && size->rounds > run->room) {
            break;
        }
        if (steers && !within_limits(run, *size)) {
            return false;
        }
    }
    return true;
}

/* A product has at least the terms of its longest factor; wdro_multiply checks the rest. */
static bool measure(const DryRun *run, int node, Size *size) {
    const Parser *parser = &run->expansion->parser;
    const Node *own = wdro_node(parser, node);
    if (own->kind == NODE_LOOP) {
        return measure_clauses(run, wdro_node(parser, own->child)->next, own->child, size);
    }
    *size = (Size){1, own->kind <= NODE_MEMBER, 1};
    for (int i = own->child; i != WDRO_NONE; i = wdro_node(parser, i)->next) {
        Size part = {0, 0, 0};
        if (!measure(run, i, &part)) {
            return false;
        }
        size->steps += part.steps;
        bool longest = own->kind == NODE_PRODUCT || own->kind == NODE_MEMBER;
        size->terms = longest ? fmax(size->terms, part.terms) : size->terms + part.terms;
    }
    return true;
}

bool wdro_check_size(Expansion *expansion, int node, int room, const char *what) {
    if (expansion->parser.bindings.count == 0) {
        return true;
    }
    const Node *root = wdro_node(&expansion->parser, node);
    DryRun run = {expansion, false, root->position, root->child, room};
    Size size = {0, 0, 0};
    for (int pass = 0; pass < 2; pass++) {
        run.conditions = pass == 1;
        size = (Size){0, 0, 0};
        if (!measure(&run, node, &size)) {
            return false;
        }
        if (size.rounds > room) {
            return wdro_text_fail_at(
                expansion->stack.builder->text, run.position,
                "this makes at least %.0f %s, and the limit leaves room for %d", size.rounds, what,
                room);
        }
        if (!within_limits(&run, size)) {
            return false;
        }
    }
    return wdro_spend_steps(expansion, size.steps, run.position);
}
