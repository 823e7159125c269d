/* With certain second-stage costs, the cost is convex in the parameters. Under a polyhedral norm
 * the adversary then needs only finitely many places and directions:
 *
 *     minimize  radius lambda + sum w_i s_i
 *     subject to  s_i >= cost at a place - lambda distance,   lambda >= slope along a direction.
 *
 * With uncertain costs the same holds, if all the places of a sample share one y; with both kinds,
 * those that agree in the rows' parameters. CVaR takes the larger of two such sums, each scaled. */
#include "support/reference.h"

#include "support/exact_lp.h"
#include "support/test.h"
#include "wdro_lp.h"

#include <stdlib.h>

enum { LP_LINES = 6000, LP_ENTRIES = 100000, OWN_Y = -1 };

typedef struct {
    int rows, columns, entry_count;
    ProductEntry entries[LP_ENTRIES];
    wdro_entry rounded[LP_ENTRIES];
    double cost[LP_LINES], lower[LP_LINES], upper[LP_LINES];
    double row_lower[LP_LINES], row_upper[LP_LINES];
} GrowingLp;

static GrowingLp *new_lp(void) {
    GrowingLp *lp = malloc(sizeof *lp);
    if (!lp) {
        abort();
    }
    lp->rows = lp->columns = lp->entry_count = 0;
    return lp;
}

static int new_column(GrowingLp *lp, double cost, double lower, double upper) {
    if (lp->columns == LP_LINES) {
        abort();
    }
    lp->cost[lp->columns] = cost;
    lp->lower[lp->columns] = lower;
    lp->upper[lp->columns] = upper;
    return lp->columns++;
}

static int new_row(GrowingLp *lp, double lower, double upper) {
    if (lp->rows == LP_LINES) {
        abort();
    }
    lp->row_lower[lp->rows] = lower;
    lp->row_upper[lp->rows] = upper;
    return lp->rows++;
}

static void new_product(GrowingLp *lp, int row, int column, double value, double factor) {
    if (lp->entry_count == LP_ENTRIES) {
        abort();
    }
    if (value != 0 && factor != 0) {
        lp->entries[lp->entry_count++] = (ProductEntry){row, column, value, factor};
    }
}

static void new_entry(GrowingLp *lp, int row, int column, double value) {
    new_product(lp, row, column, value, 1);
}

static Reference solve_and_free(GrowingLp *lp, double sense) {
    int count = 0;
    for (const ProductEntry *entry = lp->entries; entry < lp->entries + lp->entry_count; entry++) {
        double value = entry->value * entry->factor;
        if (entry->column == WDRO_NONE) {
            lp->row_lower[entry->row] -= value;
            lp->row_upper[entry->row] -= value;
        } else {
            lp->rounded[count++] = (wdro_entry){entry->row, entry->column, value};
        }
    }
    wdro_lp_problem problem = {lp->rows,      lp->columns, count,     lp->rounded,
                               lp->cost,      lp->lower,   lp->upper, lp->row_lower,
                               lp->row_upper, 0,           false};
    wdro_lp_solution solution = {0};
    ck_assert_int_eq(wdro_lp_solve(&problem, NULL, &solution, NULL), WDRO_OK);
    free(lp);
    return (Reference){solution.status, sense * solution.objective};
}

static Reference solve_exactly_and_free(GrowingLp *lp, double sense) {
    ExactLp exact = {lp->rows,  lp->columns, lp->entry_count, lp->entries,  lp->cost,
                     lp->lower, lp->upper,   lp->row_lower,   lp->row_upper};
    double optimum = 0;
    wdro_status status = solve_exactly(&exact, &optimum);
    free(lp);
    return (Reference){status, sense * optimum};
}

static bool has_uncertain_costs(const Toy *toy) {
    bool found = false;
    for (const wdro_term *term = toy->terms; term < toy->terms + toy->term_count; term++) {
        found = found || (term->variable >= toy->first && term->parameter != WDRO_NONE);
    }
    return found;
}

/* The parameters start + move, whose sum may need more digits than a double has. */
typedef struct {
    double start[TOY_PARAMETERS], move[TOY_PARAMETERS];
    double one; /* 1 for a place, 0 for a direction */
} Place;

static double bound_at(double bound, double one) {
    return isfinite(bound) ? bound * one : bound;
}

/* Adds a term at a place. Variable j of y is in column y + j. */
static void add_term(GrowingLp *lp, const Toy *toy, wdro_term term, const Place *place, int y) {
    bool second = term.variable >= toy->first;
    int column = second ? y + term.variable : term.variable;
    if (term.parameter == WDRO_NONE) {
        bool shared = second && has_uncertain_costs(toy);
        new_product(lp, term.row, column, term.value, second && !shared ? 1 : place->one);
    } else {
        new_product(lp, term.row, column, term.value, place->start[term.parameter]);
        new_product(lp, term.row, column, term.value, place->move[term.parameter]);
    }
}

/* Adds a y that is feasible at a place, and returns its offset. */
static int add_second_stage(GrowingLp *lp, const Toy *toy, const Place *place) {
    int y = lp->columns - toy->first;
    int first_row = lp->rows;
    for (int j = toy->first; j < toy->first + toy->second; j++) {
        new_column(lp, 0, bound_at(toy->lower[j], place->one), bound_at(toy->upper[j], place->one));
    }
    for (int r = 0; r < toy->rows; r++) {
        new_row(lp, bound_at(toy->row_lower[r], place->one),
                bound_at(toy->row_upper[r], place->one));
    }
    for (int t = 0; t < toy->term_count; t++) {
        wdro_term term = toy->terms[t];
        if (term.row != WDRO_OBJECTIVE) {
            term.row += first_row;
            add_term(lp, toy, term, place, y);
        }
    }
    return y;
}

/* Adds the row  `epigraph` - cost >= 0  at a place, and returns it. With y = OWN_Y, the place gets
 * a second stage of its own. */
static int add_cost_row(GrowingLp *lp, const Toy *toy, const Place *place, int y, int epigraph) {
    y = y == OWN_Y ? add_second_stage(lp, toy, place) : y;
    int row = new_row(lp, 0, WDRO_INFINITY);
    new_entry(lp, row, epigraph, 1);
    for (int t = 0; t < toy->term_count; t++) {
        wdro_term term = toy->terms[t];
        if (term.row == WDRO_OBJECTIVE) {
            term.row = row;
            term.value *= toy->maximize ? 1 : -1;
            add_term(lp, toy, term, place, y);
        }
    }
    return row;
}

static Place place_of(const Toy *toy, const double *values) {
    Place place = {.one = 1};
    for (int k = 0; k < toy->parameters; k++) {
        place.start[k] = values[k];
    }
    return place;
}

static GrowingLp *lp_over_decision(const Toy *toy, const double *decision) {
    GrowingLp *lp = new_lp();
    for (int j = 0; j < toy->first; j++) {
        new_column(lp, 0, decision ? decision[j] : toy->lower[j],
                   decision ? decision[j] : toy->upper[j]);
    }
    return lp;
}

/* Reads `code` as one of -1, 0 and 1 for each parameter, and returns how many are not 0. */
static int decode_signs(int code, int parameters, double *signs) {
    int moved = 0;
    for (int k = 0; k < parameters; k++, code /= 3) {
        signs[k] = code % 3 - 1;
        moved += signs[k] != 0;
    }
    return moved;
}

static double support_end(const Toy *toy, int k, double sign) {
    return sign > 0 ? toy->support_upper[k] : toy->support_lower[k];
}

static bool stands_in_rows(const Toy *toy, int k) {
    bool found = false;
    for (const wdro_term *term = toy->terms; term < toy->terms + toy->term_count; term++) {
        found = found || (term->row != WDRO_OBJECTIVE && term->parameter == k && term->value != 0);
    }
    return found;
}

/* Numbers the ways in which the rows' parameters can move. */
static int rows_code(const Toy *toy, const double *signs) {
    int code = 0;
    for (int k = 0; k < toy->parameters; k++) {
        code = 3 * code + (stands_in_rows(toy, k) ? (int)signs[k] + 1 : 0);
    }
    return code;
}

/* The places of a sample: the ball's corners at order inf, and the support's faces at order 1.
 * Returns the last y that they share. */
static int add_places(GrowingLp *lp, const Toy *toy, const wdro_settings *settings,
                      const Place *sample, int lambda, int epigraph) {
    int d = toy->parameters;
    int shared[3 * 3 * 3 * 3] = {0};
    int y = OWN_Y;
    bool corners = isinf(settings->order);
    for (int code = 0; code < (int)pow(3, d); code++) {
        double signs[TOY_PARAMETERS];
        int moved = decode_signs(code, d, signs);
        Place place = *sample;
        bool finite = true;
        for (int k = 0; k < d; k++) {
            double end = signs[k] == 0 ? place.start[k] : support_end(toy, k, signs[k]);
            bool reached = !corners || fabs(end - place.start[k]) <= settings->radius;
            place.start[k] = reached ? end : place.start[k];
            place.move[k] = reached ? 0 : signs[k] * settings->radius;
            finite = finite && isfinite(place.start[k]);
        }
        bool wanted = settings->radius == 0 ? moved == 0
                      : corners             ? moved == (settings->norm == 1 ? 1 : d)
                                            : finite;
        if (wanted && has_uncertain_costs(toy)) {
            int *own = &shared[rows_code(toy, signs)];
            y = *own = *own ? *own : add_second_stage(lp, toy, &place);
        }
        int row = wanted ? add_cost_row(lp, toy, &place, y, epigraph) : WDRO_NONE;
        for (int k = 0; k < d && wanted && !corners; k++) {
            new_product(lp, row, lambda, signs[k], place.start[k]);
            new_product(lp, row, lambda, -signs[k], sample->start[k]);
        }
    }
    return y;
}

static void add_directions(GrowingLp *lp, const Toy *toy, const wdro_settings *settings, int lambda,
                           int y) {
    int d = toy->parameters;
    for (int code = 0; code < (int)pow(3, d) && settings->radius > 0 && settings->order == 1;
         code++) {
        Place direction = {.one = 0};
        const double *signs = direction.move;
        bool wanted = decode_signs(code, d, direction.move) == (settings->norm == 1 ? 1 : d);
        for (int k = 0; k < d; k++) {
            wanted = wanted && (signs[k] == 0 || isinf(support_end(toy, k, signs[k])));
        }
        if (wanted) {
            add_cost_row(lp, toy, &direction, y, lambda);
        }
    }
}

static double total_weight(const Toy *toy) {
    double total = 0;
    for (int i = 0; i < toy->samples; i++) {
        total += toy->weights[i];
    }
    return total;
}

/* Sample i's payment at the price in the column `lambda`, as a new column. */
static int add_payment(GrowingLp *lp, const Toy *toy, const wdro_settings *settings, int i,
                       int lambda) {
    Place sample = place_of(toy, &toy->values[(size_t)i * (size_t)toy->parameters]);
    int epigraph = new_column(lp, 0, -WDRO_INFINITY, WDRO_INFINITY);
    int y = add_places(lp, toy, settings, &sample, lambda, epigraph);
    if (y != OWN_Y) {
        add_directions(lp, toy, settings, lambda, y);
    }
    return epigraph;
}

/* Puts the columns from `larger` on above  factor * payment(lambda / factor) + (1 - factor) tau. */
static void add_piece(GrowingLp *lp, const Toy *toy, const wdro_settings *settings, double factor,
                      int larger) {
    int price = new_column(lp, 0, 0, WDRO_INFINITY);
    int link = new_row(lp, 0, WDRO_INFINITY);
    new_entry(lp, link, toy->first, 1);
    new_entry(lp, link, price, -factor);
    for (int i = 0; i < toy->samples; i++) {
        int row = new_row(lp, 0, WDRO_INFINITY);
        new_entry(lp, row, larger + i, 1);
        new_entry(lp, row, toy->first + 1, factor - 1);
        if (toy->weights[i] > 0 && factor > 0) {
            new_entry(lp, row, add_payment(lp, toy, settings, i, price), -factor);
        }
    }
    if (!has_uncertain_costs(toy) && factor > 0) {
        add_directions(lp, toy, settings, price, OWN_Y);
    }
}

/* Its columns start with x and lambda. Its optimum is the problem's times the total weight. */
static GrowingLp *extensive_form(const Toy *toy, const wdro_settings *settings,
                                 const double *decision) {
    GrowingLp *lp = lp_over_decision(toy, decision);
    int lambda = new_column(lp, settings->radius * total_weight(toy), 0, WDRO_INFINITY);
    double weight = settings->cvar_weight;
    if (weight > 0) {
        int larger = new_column(lp, 0, -WDRO_INFINITY, WDRO_INFINITY) + 1; /* after tau */
        for (int i = 0; i < toy->samples; i++) {
            new_column(lp, toy->weights[i], -WDRO_INFINITY, WDRO_INFINITY);
        }
        add_piece(lp, toy, settings, 1 - weight, larger);
        add_piece(lp, toy, settings, 1 - weight + weight / (1 - settings->cvar_level), larger);
        return lp;
    }
    for (int i = 0; i < toy->samples; i++) {
        if (toy->weights[i] > 0) {
            int payment = add_payment(lp, toy, settings, i, lambda);
            lp->cost[payment] = toy->weights[i];
        }
    }
    if (!has_uncertain_costs(toy)) {
        add_directions(lp, toy, settings, lambda, OWN_Y);
    }
    return lp;
}

Reference extensive_optimum(const Toy *toy, const wdro_settings *settings, const double *decision) {
    return solve_and_free(extensive_form(toy, settings, decision),
                          (toy->maximize ? -1 : 1) / total_weight(toy));
}

Reference exact_optimum(const Toy *toy, const wdro_settings *settings) {
    return solve_exactly_and_free(extensive_form(toy, settings, NULL),
                                  (toy->maximize ? -1 : 1) / total_weight(toy));
}

Reference cost_at(const Toy *toy, const double *decision, const double *values) {
    GrowingLp *lp = lp_over_decision(toy, decision);
    Place place = place_of(toy, values);
    add_cost_row(lp, toy, &place, OWN_Y, new_column(lp, 1, -WDRO_INFINITY, WDRO_INFINITY));
    return solve_and_free(lp, toy->maximize ? -1 : 1);
}

double ground_distance(const Toy *toy, double norm, int i, const double *atom) {
    double sum = 0;
    for (int k = 0; k < toy->parameters; k++) {
        double difference = fabs(atom[k] - toy->values[i * toy->parameters + k]);
        sum = isinf(norm) ? fmax(sum, difference) : sum + pow(difference, norm);
    }
    return isinf(norm) ? sum : pow(sum, 1 / norm);
}

double wasserstein_distance(const Toy *toy, const wdro_settings *settings,
                            const wdro_distribution *other) {
    size_t d = (size_t)toy->parameters;
    if (isinf(settings->order)) {
        double longest = 0;
        for (int a = 0; a < other->count; a++) {
            longest = fmax(longest, ground_distance(toy, settings->norm, other->sources[a],
                                                    other->values + (size_t)a * d));
        }
        return longest;
    }
    /* Each column is the share of an atom that comes from a sample, so tiny atoms count in full. */
    GrowingLp *lp = new_lp();
    for (int i = 0; i < toy->samples; i++) {
        new_row(lp, -WDRO_INFINITY, toy->weights[i] / total_weight(toy) * (1 + 1e-12));
    }
    for (int a = 0; a < other->count; a++) {
        int whole = new_row(lp, 1, 1);
        for (int i = 0; i < toy->samples; i++) {
            double distance =
                ground_distance(toy, settings->norm, i, other->values + (size_t)a * d);
            int share = new_column(
                lp, other->weights[a] * pow(distance / settings->radius, settings->order), 0, 1);
            new_entry(lp, whole, share, 1);
            new_entry(lp, i, share, other->weights[a]);
        }
    }
    Reference transport = solve_and_free(lp, 1);
    ck_assert_int_eq(transport.status, WDRO_OPTIMAL);
    return settings->radius * pow(transport.objective, 1 / settings->order);
}
