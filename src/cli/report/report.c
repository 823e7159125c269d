/* A job's result. Under minimization,
 *
 *     objective = first-stage cost + mean recourse cost + risk premium + price of robustness,
 *
 * and under maximization the last two are subtracted. Only CVaR has a risk premium. */
#include "cli/report/report.h"

#include "cli/console.h"
#include "cli/host.h"
#include "cli/report/explain.h"
#include "cli/report/layout.h"
#include "cli/report/moves.h"
#include "cli/report/result_files.h"
#include "cli/sensitivity.h"

/* NaN unless every sample has a cost. */
static double mean_cost(const Job *job) {
    return job->evaluation.status == WDRO_OPTIMAL ? job->evaluation.mean : NAN;
}

static double mean_recourse_cost(const Job *job) {
    return mean_cost(job) - job->result.first_stage_cost;
}

/* What CVaR adds to the decision's mean cost on the samples. */
static double risk_premium(const Job *job) {
    return fabs(job->evaluation.risk - mean_cost(job));
}

/* What the worst case adds to both. */
static double price_of_robustness(const Job *job) {
    double price =
        (job->result.objective - mean_cost(job)) * (job->model.problem.maximize ? -1 : 1) -
        risk_premium(job);
    bool none = job->radius == 0 && job->options->settings.method == WDRO_METHOD_WASSERSTEIN;
    return !isnan(price) && (none || price < 0) ? 0 : price; /* there, all else is rounding */
}

/* 0 in place of the rounding noise that a proven optimum of 0 comes with. */
static double shown_objective(const wdro_result *result) {
    bool zero =
        result->status == WDRO_OPTIMAL && result->lower_bound <= 0 && result->upper_bound >= 0;
    return zero ? 0 : result->objective;
}

static void print_risk_measure(const Job *job) {
    const wdro_settings *settings = &job->options->settings;
    NumberText level = wdro_number_text(settings->cvar_level);
    if (settings->cvar_weight == 1) {
        print_field("risk measure", "CVaR at level %s", level.text);
    } else {
        print_field("risk measure", "%s mean + %s CVaR at level %s",
                    wdro_rounded_text(1 - settings->cvar_weight, 10).text,
                    wdro_number_text(settings->cvar_weight).text, level.text);
    }
    print_amount("value at risk", job->result.value_at_risk);
}

void print_objective(const Job *job) {
    bool cvar = job->options->cvar_given;
    const char *ball = cvar ? "worst-case risk-adjusted" : "worst-case expected";
    const char *samples = cvar ? "risk-adjusted" : "mean";
    bool maximize = job->model.problem.maximize;
    print_field("status", "%s", wdro_status_name(job->result.status));
    if (!isfinite(job->result.objective)) {
        return;
    }
    print_field("objective", "%s (the %s %s)",
                wdro_rounded_text(shown_objective(&job->result), 8).text,
                job->radius > 0 ? ball : samples, maximize ? "value" : "cost");
    print_amount(maximize ? "  first-stage value" : "  first-stage cost",
                 job->result.first_stage_cost);
    print_amount(maximize ? "  mean recourse value" : "  mean recourse cost",
                 mean_recourse_cost(job));
    if (cvar) {
        print_amount("  risk premium", risk_premium(job));
    }
    if (has_ball(job->options)) {
        print_amount("  price of robustness", price_of_robustness(job));
    }
    if (cvar) {
        print_risk_measure(job);
    }
}

static void print_bounds(const Job *job) {
    const wdro_result *result = &job->result;
    double gap = result->upper_bound - result->lower_bound;
    double relative = gap / fmax(fabs(result->lower_bound), fabs(result->upper_bound));
    print_field("bounds", "%s to %s", wdro_rounded_text(result->lower_bound, 10).text,
                wdro_rounded_text(result->upper_bound, 10).text);
    /* An optimum of 0 has no relative gap to speak of. */
    bool closed = exit_code_of(result->status) == EXIT_DONE;
    if (relative > 0 && (!closed || relative <= job->options->settings.tolerance)) {
        print_field("gap", "%.2g (relative %.2g)", gap, relative);
    } else if (isfinite(gap)) {
        print_field("gap", "%.2g", gap);
    }
}

void print_ball(const Job *job) {
    const wdro_settings *settings = &job->options->settings;
    if (exit_code_of(job->result.status) != EXIT_NO_OPTIMUM) {
        print_bounds(job);
    }
    if (job->result.nodes > 0) {
        print_field("nodes", "%d", job->result.nodes);
    }
    NumberText radius = wdro_rounded_text(job->radius, 10);
    const char *method = settings->method == WDRO_METHOD_STATIC ? ", static recourse" : "";
    if (settings->method == WDRO_METHOD_MOMENT) {
        print_field("radius", "%s (moment model)", radius.text);
    } else if (job->radius == 0) {
        print_field("radius", "0 (sample average%s)", method);
    } else {
        print_field("radius", "%s (order %s, norm %s%s%s)", radius.text,
                    wdro_number_text(settings->order).text,
                    wdro_rounded_text(job->result.norm, 10).text,
                    settings->standardize ? ", standardized" : "", method);
    }
    double price = job->result.radius_price;
    if (!isnan(price)) {
        print_field("radius price", "%s (d objective / d radius)",
                    wdro_rounded_text(price, fabs(price) < 1e4 ? 4 : 7).text);
    }
}

Json open_report(const Job *job) {
    const wdro_result *result = &job->result;
    Json json = {.file = current_host() ? current_host()->json : stdout};
    wdro_json_open(&json, NULL, '{');
    wdro_json_string(&json, "status", wdro_status_name(result->status));
    wdro_json_number(&json, "objective", result->objective);
    wdro_json_number(&json, "lower_bound", result->lower_bound);
    wdro_json_number(&json, "upper_bound", result->upper_bound);
    wdro_json_number(&json, "first_stage_cost", result->first_stage_cost);
    wdro_json_number(&json, "mean_recourse_cost", mean_recourse_cost(job));
    wdro_json_number(&json, "price_of_robustness", price_of_robustness(job));
    if (job->options->cvar_given) {
        wdro_json_number(&json, "risk_premium", risk_premium(job));
        wdro_json_number(&json, "value_at_risk", result->value_at_risk);
    }
    wdro_json_named_numbers(&json, "decision", job->model.problem.first - job->model.hidden_first,
                            job->model.variable_names, result->decision);
    wdro_json_number(&json, "radius", job->radius);
    wdro_json_number(&json, "radius_price", job->result.radius_price);
    NumberText norm = wdro_number_text(result->norm); /* a string, since it may be inf */
    wdro_json_string(&json, "norm", norm.text);
    wdro_json_bool(&json, "radius_is_idle", result->radius_is_idle);
    wdro_json_number(&json, "samples", job->table.samples.count);
    wdro_json_number(&json, "skipped_rows", job->table.skipped);
    wdro_json_number(&json, "iterations", result->iterations);
    if (job->model.integer) {
        wdro_json_number(&json, "nodes", result->nodes);
    }
    wdro_json_number(&json, "extreme_points", result->extreme_points);
    if (job->worst.count > 0 && job->worst_is_proven) {
        wdro_json_bool(&json, "worst_case_attained", job->worst.attained);
    } else if (job->options->worst_case) {
        wdro_json_string(&json, "worst_case_attained", NULL);
    }
    write_moves(&json, job);
    wdro_json_number(&json, "seconds", job->seconds);
    return json;
}

void print_report(Job *job, void (*print_text)(const Job *), void (*print_json)(const Job *)) {
    bool hosted = current_host() != NULL; /* a host gets both, and asks for the moves itself */
    bool text = !job->options->json && !output_is_taken(job->options);
    job->watch.muted = true;
    if (text && !hosted) {
        find_moves(job);
    }
    if (text || job->options->json) {
        find_radius_price(job);
    }
    if (text || hosted) {
        print_text(job);
    }
    if (job->options->json || hosted) {
        print_json(job);
    }
}

int conclude(const Job *job) {
    explain_settings(job);
    int code = explain_status(job, job->result.status, &job->result.diagnosis);
    if (job->options->worst_case && job->worst.count > 0 && !job->worst_is_proven) {
        note(job->options,
             "'%s' has the worst distribution that was found; there may be a worse one",
             job->options->worst_case);
    } else if (job->options->worst_case && job->worst.count > 0 && !job->worst.attained) {
        note(job->options,
             "the worst case is approached but not attained: ever less mass moves ever farther; "
             "'%s' has a distribution in the ball that is within the tolerance of it",
             job->options->worst_case);
    }
    return write_result_files(job) != 0 ? EXIT_SYSTEM : code;
}
