/* The calls that get a solver's buffer from malloc. */
#if defined(WDRO_HUGE_PAGES) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE
#endif
#include "robust/api/solver.h"

#ifdef WDRO_NO_MALLOC
Arena wdro_spare_room(void *context) {
    return ((wdro_solver *)context)->spare;
}
#else
#include <stdlib.h>

#define SPARE_ROOM_BYTES ((size_t)64 << 20)

Arena wdro_spare_room(void *context) {
    wdro_solver *solver = context;
    if (solver->allocations[0] && !solver->allocations[1]) {
        solver->allocations[1] = malloc(SPARE_ROOM_BYTES);
        solver->spare = wdro_arena_over(solver->allocations[1], SPARE_ROOM_BYTES);
    }
    return solver->spare;
}

#if defined(WDRO_HUGE_PAGES) && defined(__linux__)
#include <sys/mman.h>
#define HAS_HUGE_PAGES 1
#define ADVISE_HUGE_PAGES(start, bytes) madvise(start, bytes, MADV_HUGEPAGE) /* it may fail */
#else
#define HAS_HUGE_PAGES 0
#define ADVISE_HUGE_PAGES(start, bytes) ((void)0)
#endif

/* The interior-point method sweeps all of its blocks' memory, and on small pages the first touch
 * alone costs as much as several iterations. Returns the size of a huge page, if those are worth
 * asking for; or else 1. */
static size_t page_size_for(const wdro_problem *problem, size_t bytes) {
    const size_t huge = (size_t)2 << 20;
    return HAS_HUGE_PAGES && bytes > huge && !wdro_has_uncertain_rows(problem) ? huge : 1;
}

wdro_error wdro_create(const wdro_problem *problem, int max_samples, const wdro_settings *settings,
                       wdro_solver **solver, wdro_fault *fault) {
    if (!solver) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there is no place for the solver");
    }
    *solver = NULL;
    size_t bytes = 0;
    wdro_error error = wdro_workspace_size(problem, max_samples, settings, &bytes, fault);
    if (error) {
        return error;
    }
    size_t page = page_size_for(problem, bytes);
    unsigned char *buffer = malloc(bytes + 2 * (page - 1));
    if (!buffer) {
        return wdro_fail(fault, WDRO_ERROR_MEMORY, "there is not enough memory for the solver");
    }
    unsigned char *start = buffer + (page - (uintptr_t)buffer % page) % page;
    if (page > 1) {
        ADVISE_HUGE_PAGES(start, (bytes + page - 1) / page * page);
    }
    error = wdro_setup(problem, max_samples, settings, start, bytes, solver, fault);
    if (error) {
        free(buffer);
        return error;
    }
    (*solver)->allocations[0] = buffer;
    return WDRO_OK;
}

void wdro_destroy(wdro_solver *solver) {
    if (solver) {
        free(solver->allocations[1]);
        free(solver->allocations[0]);
    }
}

wdro_error wdro_solve_once(const wdro_problem *problem, const wdro_samples *samples,
                           const wdro_settings *settings, double *decision, wdro_result *result,
                           wdro_fault *fault) {
    if (problem && problem->first > 0 && !decision) {
        return wdro_fail(fault, WDRO_ERROR_ARGUMENT, "there is no place for the decision");
    }
    wdro_solver *solver = NULL;
    wdro_error error = wdro_create(problem, samples ? wdro_max_int(samples->count, 1) : 1, settings,
                                   &solver, fault);
    error = error ? error : wdro_set_samples(solver, samples, fault);
    error = error ? error : wdro_solve(solver, result, fault);
    if (!error) {
        wdro_copy(result->decision ? solver->instance.problem.first : 0, result->decision,
                  decision);
        result->decision = result->decision ? decision : NULL;
        result->diagnosis.rows = NULL;
        result->diagnosis.direction = NULL;
    }
    wdro_destroy(solver);
    return error;
}
#endif
