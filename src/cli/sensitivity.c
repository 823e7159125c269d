/* The price of the radius as a difference quotient, and the worst case's moves. */
#include "cli/sensitivity.h"

#include "cli/console.h"

static const double LEAST_PATIENCE = 2; /* seconds */

static bool has_sensitivity(const Job *job) {
    return job->radius > 0 && job->result.decision && exit_code_of(job->result.status) == EXIT_DONE;
}

static void set_patience(Job *job, bool limited) {
    job->watch.deadline =
        limited ? watch_pause(&job->watch) + fmax(job->seconds, LEAST_PATIENCE) : 0;
}

/* A smaller ball lies inside the solved one, so the decision has a finite cost there too. The step
 * grows if the difference would drown in the two gaps. */
void find_radius_price(Job *job) {
    static const double steps[] = {1e-3, 3e-2}; /* of the radius */
    wdro_result *result = &job->result;
    if (!has_sensitivity(job) || !isnan(result->radius_price)) {
        return;
    }
    set_patience(job, true);
    for (size_t k = 0; k < sizeof steps / sizeof *steps; k++) {
        double step = steps[k] * job->radius;
        wdro_result smaller;
        if (wdro_set_radius(job->solver, job->radius - step, NULL) != WDRO_OK ||
            wdro_worst_case(job->solver, job->decision, &smaller, NULL, NULL) != WDRO_OK ||
            exit_code_of(smaller.status) != EXIT_DONE) {
            break;
        }
        double change = result->objective - smaller.objective;
        double gaps =
            result->upper_bound - result->lower_bound + smaller.upper_bound - smaller.lower_bound;
        result->radius_price =
            job->model.problem.maximize ? fmin(change / step, 0) : fmax(change / step, 0);
        if (fabs(change) >= 1000 * gaps) {
            break;
        }
    }
    wdro_set_radius(job->solver, job->radius, NULL);
    set_patience(job, false);
    watch_pause(&job->watch);
}

void find_moves(Job *job) {
    if (has_sensitivity(job) && !wants_worst_case(job->options)) {
        wdro_result ignored;
        set_patience(job, true);
        job_worst_case(job, &ignored, true);
        set_patience(job, false);
        watch_pause(&job->watch);
    }
}
