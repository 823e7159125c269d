/* Measures rows and columns against their own terms, and cleans certificates. */
#include "cone/audit.h"

#include "base/vector.h"

#include <float.h>

/* Each round removes the noise one row or column farther from where it first showed. */
enum { AUDIT_CLEANING_ROUNDS = 100 };

/* A certificate's value must stand out from its terms by more than the data's own rounding. */
#define AUDIT_LEAST_VALUE (64 * DBL_EPSILON)

/* Its errors may be worth this share of it. */
#define AUDIT_VALUE_SHARE 1e-3

/* Of the least cost that matters: the residual that a column without terms may have. */
#define AUDIT_COST_SHARE 1e-3

/* Of the rows, or of the columns. */
typedef struct {
    double relative; /* the largest violation over its own terms */
    double largest,
        terms;       /* the largest violation, and the largest sum of |entry times variable| */
    double weighted; /* the sum of each violation times its multiplier */
} Violations;

ConeAudit wdro_cone_audit_carve(Arena *arena, const wdro_cone_problem *problem) {
    ConeAudit audit = {.problem = problem};
    audit.sorted = WDRO_TAKE(arena, int, problem->entry_count);
    audit.by_row = WDRO_TAKE(arena, int, problem->entry_count);
    audit.start = WDRO_TAKE(arena, int, (size_t)wdro_max_int(problem->rows, problem->columns) + 1);
    audit.group = WDRO_TAKE(arena, RowGroup, problem->rows);
    audit.sums = WDRO_TAKE(arena, CompensatedSum, problem->rows);
    audit.normal = WDRO_TAKE(arena, double, problem->rows);
    audit.terms = WDRO_TAKE(arena, double, problem->rows);
    audit.fails = WDRO_TAKE(arena, bool, problem->rows);
    return audit;
}

/* A stable counting sort by column of the entries `from`, or by row of all if that is NULL. */
static void audit_sort(const ConeAudit *audit, const int *from, int *to) {
    const wdro_cone_problem *problem = audit->problem;
    int keys = from ? problem->columns : problem->rows, *start = audit->start;
    for (int key = 0; key <= keys; key++) {
        start[key] = 0;
    }
    for (int e = 0; e < problem->entry_count; e++) {
        start[from ? problem->entries[e].column : problem->entries[e].row]++;
    }
    for (int key = 0; key < keys; key++) {
        start[key + 1] += start[key];
    }
    for (int i = problem->entry_count - 1; i >= 0; i--) {
        int e = from ? from[i] : i;
        to[--start[from ? problem->entries[e].column : problem->entries[e].row]] = e;
    }
}

void wdro_cone_audit_prepare(const ConeAudit *audit) {
    const wdro_cone_problem *problem = audit->problem;
    audit_sort(audit, NULL, audit->by_row);
    audit_sort(audit, audit->by_row, audit->sorted);
    for (int k = 0, head = 0; k < problem->cone_count; head += problem->cones[k++].size) {
        wdro_cone cone = problem->cones[k];
        for (int r = head; r < head + cone.size; r++) {
            audit->group[r] =
                wdro_is_quadratic(cone) ? (RowGroup){head, cone} : (RowGroup){r, {cone.kind, 1}};
        }
    }
}

static wdro_entry audit_entry(const ConeAudit *audit, int place) {
    return audit->problem->entries[audit->sorted[place]];
}

/* The rows of a cone that are nonnegative themselves, and not its tail. */
static int audit_heads(wdro_cone cone) {
    return cone.kind == WDRO_CONE_ROTATED ? 2 : 1;
}

/* One column's entries a in one group of rows, against a vector v. */
typedef struct {
    int end; /* their places */
    CompensatedSum product;
    bool in_cone; /* a or -a is, so a'v cannot cancel for a v that is too */
} ColumnPiece;

static ColumnPiece audit_piece(const ConeAudit *audit, int place, int end, const double *v) {
    RowGroup group = audit->group[audit_entry(audit, place).row];
    ColumnPiece piece = {.end = place};
    double heads[2] = {0}, tail = 0;
    for (; piece.end < end && audit_entry(audit, piece.end).row < group.head + group.cone.size;
         piece.end++) {
        wdro_entry entry = audit_entry(audit, piece.end);
        wdro_sum_add(&piece.product, entry.value, v[entry.row]);
        if (entry.row - group.head < audit_heads(group.cone)) {
            heads[entry.row - group.head] += entry.value;
        } else {
            tail += entry.value * entry.value;
        }
    }
    double square = heads[0] * (group.cone.kind == WDRO_CONE_ROTATED ? 2 * heads[1] : heads[0]);
    piece.in_cone = square >= tail; /* always in a linear row, whose repeated entries add up */
    return piece;
}

static double audit_note(Violations *found, double violation, double terms, double multiplier) {
    violation = isnan(violation) ? WDRO_INFINITY : wdro_max(violation, 0);
    double relative = violation > 0 ? violation / wdro_max(terms, violation) : 0;
    found->relative = isinf(violation) ? violation : wdro_max(relative, found->relative);
    found->largest = wdro_max(violation, found->largest);
    found->weighted += violation > 0 ? violation * fabs(multiplier) : 0;
    return relative;
}

/* A cone's normal at s is J s, the gradient of s'J s / 2. Rounding s would spoil a'J s. */
static void audit_find_normals(const ConeAudit *audit, const double *x, double tau) {
    const wdro_cone_problem *problem = audit->problem;
    for (int r = 0; r < problem->rows; r++) {
        RowGroup group = audit->group[r];
        int i = r - group.head, heads = audit_heads(group.cone);
        audit->normal[r] = i < heads ? wdro_sum_value(audit->sums[group.head + heads - 1 - i])
                                     : -wdro_sum_value(audit->sums[r]);
        audit->terms[r] = 0;
        audit->terms[group.head] += tau * audit->normal[r] * problem->offset[r];
    }
    for (int r = 0; r < problem->rows; r++) {
        audit->terms[r] = fabs(audit->terms[r]);
    }
    for (int j = 0; j < problem->columns; j++) {
        for (int place = audit->start[j]; place < audit->start[j + 1];) {
            ColumnPiece piece = audit_piece(audit, place, audit->start[j + 1], audit->normal);
            audit->terms[audit->group[audit_entry(audit, place).row].head] +=
                fabs(wdro_sum_value(piece.product) * x[j]);
            place = piece.end;
        }
    }
}

/* s'J s, which is not negative in the cone. */
static double audit_determinant(const ConeAudit *audit, RowGroup group) {
    const CompensatedSum *s = audit->sums + group.head;
    CompensatedSum determinant = {0};
    for (int i = 0, heads = audit_heads(group.cone); i < group.cone.size; i++) {
        CompensatedSum other = s[i < heads ? heads - 1 - i : i];
        double sign = i < heads ? 1 : -1;
        wdro_sum_add(&determinant, sign * s[i].rounded, other.rounded);
        wdro_sum_add(&determinant, sign * s[i].error, 2 * other.rounded + other.error);
    }
    return wdro_sum_value(determinant);
}

/* Of A x + tau b in K, where terms count as at least tau. Marks the rows that exceed the tolerance.
 */
static Violations audit_rows(const ConeAudit *audit, const double *x, double tau, const double *z,
                             double tolerance) {
    const wdro_cone_problem *problem = audit->problem;
    Violations found = {0};
    for (int r = 0; r < problem->rows; r++) {
        audit->sums[r] = (CompensatedSum){0};
    }
    for (const wdro_entry *e = problem->entries; e < problem->entries + problem->entry_count; e++) {
        wdro_sum_add(&audit->sums[e->row], e->value, x[e->column]);
    }
    for (int r = 0; r < problem->rows; r++) {
        found.terms = wdro_max(audit->sums[r].size, found.terms);
        wdro_sum_add(&audit->sums[r], tau, problem->offset[r]);
    }
    audit_find_normals(audit, x, tau);
    for (int r = 0, end = 0; r < problem->rows; r = end) {
        RowGroup group = audit->group[r];
        double worst = 0, length = wdro_norm(group.cone.size, audit->normal + r, 2);
        end = r + group.cone.size;
        for (int i = r; i < r + audit_heads(group.cone); i++) {
            double s = wdro_sum_value(audit->sums[i]);
            double terms =
                group.cone.size == 1 && s != 0 ? audit->terms[r] / length : audit->sums[i].size;
            worst = wdro_max(audit_note(&found, group.cone.kind == WDRO_CONE_ZERO ? fabs(s) : -s,
                                        wdro_max(terms, tau), z ? z[i] : 0),
                             worst);
        }
        if (group.cone.size > audit_heads(group.cone) && length != 0) {
            worst = wdro_max(audit_note(&found, -0.5 * audit_determinant(audit, group) / length,
                                        wdro_max(audit->terms[r] / length, tau),
                                        z ? wdro_norm(group.cone.size, z + r, 2) : 0),
                             worst);
        }
        for (int i = r; i < end; i++) {
            audit->fails[i] = worst > tolerance;
        }
    }
    return found;
}

/* Notes the violation of column j's equation a'z = tau c. Returns a'z - tau c, and its relative
 * size.
 */
static double audit_column(const ConeAudit *audit, int j, const double *z, double tau, double floor,
                           double multiplier, Violations *found, double *relative) {
    CompensatedSum residual = {0};
    double terms = 0, all_terms = 0;
    for (int place = audit->start[j]; place < audit->start[j + 1];) {
        ColumnPiece piece = audit_piece(audit, place, audit->start[j + 1], z);
        wdro_sum_add(&residual, piece.product.rounded, 1);
        wdro_sum_add(&residual, piece.product.error, 1);
        terms += piece.in_cone ? fabs(wdro_sum_value(piece.product)) : piece.product.size;
        all_terms += piece.product.size;
        place = piece.end;
    }
    double cost = tau * audit->problem->cost[j];
    wdro_sum_add(&residual, -1, cost);
    found->terms = wdro_max(all_terms, found->terms);
    *relative = audit_note(found, fabs(wdro_sum_value(residual)),
                           wdro_max(terms + fabs(cost), floor), multiplier);
    return wdro_sum_value(residual);
}

/* Heads that are negative become 0, and a tail that is too long is shortened. */
static void audit_into_dual_cones(const ConeAudit *audit, double *z) {
    for (int r = 0; r < audit->problem->rows; r += audit->group[r].cone.size) {
        wdro_cone cone = audit->group[r].cone;
        int heads = audit_heads(cone), tail = cone.size - heads;
        for (int i = r; i < r + heads && cone.kind != WDRO_CONE_ZERO; i++) {
            z[i] = wdro_max(z[i], 0);
        }
        for (int round = 1; tail > 0; round *= 2) {
            for (int i = r; i < r + cone.size; i++) {
                audit->sums[i] = (CompensatedSum){.rounded = z[i]};
            }
            if (!(audit_determinant(audit, audit->group[r]) < 0)) {
                break;
            }
            double most = heads == 2 ? sqrt(2 * z[r]) * sqrt(z[r + 1]) : z[r];
            double share = wdro_min(most / wdro_norm(tail, z + r + heads, 2), 1);
            wdro_scale(tail, round > 1 << 20 ? 0 : share * (1 - round * DBL_EPSILON),
                       z + r + heads);
        }
    }
}

static CompensatedSum audit_dot(int n, const double *a, const double *b) {
    CompensatedSum sum = {0};
    for (int i = 0; i < n; i++) {
        wdro_sum_add(&sum, a[i], b[i]);
    }
    return sum;
}

/* How far from the origin the data could let a variable go: the largest offset over an entry. */
static double audit_reach(const wdro_cone_problem *problem) {
    double reach = 1;
    for (const wdro_entry *e = problem->entries; e < problem->entries + problem->entry_count; e++) {
        reach = e->value != 0 ? wdro_max(fabs(problem->offset[e->row] / e->value), reach) : reach;
    }
    return reach;
}

/* A tiny cost matters if its variable can go far. Such a cost must be met to the tolerance, and no
 * other column may leave a residual that is much like it. */
ConeMeasures wdro_audit_point(const ConeAudit *audit, double tolerance, const double *x,
                              double *z) {
    const wdro_cone_problem *problem = audit->problem;
    audit_into_dual_cones(audit, z);
    Violations rows = audit_rows(audit, x, 1, z, 0), columns = {0};
    double cost = wdro_sum_value(audit_dot(problem->columns, problem->cost, x));
    double offset = wdro_sum_value(audit_dot(problem->rows, problem->offset, z));
    double objective = problem->constant + cost;
    double size = wdro_max(wdro_max(fabs(objective), fabs(cost)), 1), gap = fabs(cost + offset);
    double least_cost = tolerance * size / audit_reach(problem), floor = 1;
    for (int j = 0; j < problem->columns; j++) {
        double own = fabs(problem->cost[j]);
        floor = own > least_cost ? wdro_min(AUDIT_COST_SHARE * own / tolerance, floor) : floor;
    }
    for (int j = 0; j < problem->columns; j++) {
        audit_column(audit, j, z, 1, fabs(problem->cost[j]) > least_cost ? 0 : floor, x[j],
                     &columns, &(double){0});
    }
    double widened = (gap + rows.weighted + columns.weighted) / size;
    return (ConeMeasures){
        .objective = objective,
        .dual_objective = problem->constant - offset,
        .primal_residual = rows.largest / wdro_max(rows.terms, 1),
        .dual_residual = columns.largest / wdro_max(columns.terms, 1),
        .gap = gap / size,
        .feasibility_error = wdro_max(rows.relative, rows.largest / wdro_max(rows.terms, 1)),
        .optimality_error = isnan(widened)
                                ? WDRO_INFINITY
                                : wdro_max(wdro_max(rows.relative, columns.relative), widened)};
}

/* Scales v to datum'v = -1, and returns that sum's terms; or 0 if it is not clearly negative. */
static double audit_normalize(int n, const double *datum, double *v) {
    CompensatedSum sum = audit_dot(n, datum, v);
    double value = wdro_sum_value(sum);
    if (!(-value > AUDIT_LEAST_VALUE * sum.size)) {
        return 0;
    }
    wdro_scale(n, -1 / value, v);
    return sum.size / -value;
}

/* An error in the equations is as good as the same relative change in the value's terms. */
static double audit_allowed_error(double tolerance, double value_terms) {
    return wdro_min(tolerance, AUDIT_VALUE_SHARE / value_terms);
}

/* Cancels column j's residual by the multiplier of a row that holds this variable alone: a bound.
 * Failing that, the multipliers that cause it are noise, and become 0. */
static void audit_clean_column(const ConeAudit *audit, int j, double residual, double *z) {
    for (int place = audit->start[j]; place < audit->start[j + 1]; place++) {
        wdro_entry entry = audit_entry(audit, place);
        wdro_cone cone = audit->group[entry.row].cone;
        bool is_bound = cone.size == 1 && audit->terms[entry.row] == 1 && entry.value != 0;
        double repaired = is_bound ? z[entry.row] - residual / entry.value : 0;
        if (is_bound && (repaired >= 0 || cone.kind == WDRO_CONE_ZERO) &&
            audit->problem->offset[entry.row] * (repaired - z[entry.row]) < 0.01) {
            z[entry.row] = repaired;
            return;
        }
    }
    for (int place = audit->start[j]; place < audit->start[j + 1];) {
        ColumnPiece piece = audit_piece(audit, place, audit->start[j + 1], z);
        for (; place < piece.end; place++) {
            wdro_entry entry = audit_entry(audit, place);
            double term = audit->group[entry.row].cone.size == 1 ? wdro_sum_value(piece.product)
                                                                 : entry.value * z[entry.row];
            z[entry.row] = term * copysign(1, residual) > 0 ? 0 : z[entry.row];
        }
    }
}

double wdro_audit_farkas(const ConeAudit *audit, double tolerance, double *z) {
    const wdro_cone_problem *problem = audit->problem;
    wdro_fill(problem->rows, 0, audit->terms); /* each row's entries */
    for (int e = 0; e < problem->entry_count; e++) {
        audit->terms[problem->entries[e].row]++;
    }
    for (int round = 0; round < AUDIT_CLEANING_ROUNDS; round++) {
        double value_terms = audit_normalize(problem->rows, problem->offset, z);
        if (value_terms == 0) {
            break;
        }
        double allowed = audit_allowed_error(tolerance, value_terms);
        audit_into_dual_cones(audit, z);
        Violations found = {0};
        for (int j = 0; j < problem->columns; j++) {
            double relative = 0, residual = audit_column(audit, j, z, 0, 0, 0, &found, &relative);
            if (relative > allowed) {
                audit_clean_column(audit, j, residual, z);
            }
        }
        if (found.relative <= allowed &&
            wdro_sum_value(audit_dot(problem->rows, problem->offset, z)) < -1 + tolerance) {
            return found.relative;
        }
    }
    return WDRO_INFINITY;
}

double wdro_audit_ray(const ConeAudit *audit, double tolerance, double *ray) {
    const wdro_cone_problem *problem = audit->problem;
    for (int round = 0; round < AUDIT_CLEANING_ROUNDS; round++) {
        double value_terms = audit_normalize(problem->columns, problem->cost, ray);
        if (value_terms == 0) {
            break;
        }
        double allowed = audit_allowed_error(tolerance, value_terms);
        Violations found = audit_rows(audit, ray, 0, NULL, allowed);
        if (found.relative <= allowed) {
            return found.relative;
        }
        /* The components that push a row out of its cone are noise. */
        for (const wdro_entry *e = problem->entries; e < problem->entries + problem->entry_count;
             e++) {
            RowGroup group = audit->group[e->row];
            double s = wdro_sum_value(audit->sums[e->row]);
            bool is_head =
                group.cone.kind != WDRO_CONE_ZERO && e->row - group.head < audit_heads(group.cone);
            double outward = is_head ? -1 : copysign(1, s);
            ray[e->column] = audit->fails[e->row] && outward * e->value * ray[e->column] > 0
                                 ? 0
                                 : ray[e->column];
        }
    }
    return WDRO_INFINITY;
}
