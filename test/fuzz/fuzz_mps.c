/* Any bytes as an MPS or LP file, relaxed or not by the parity of their number; and as a model. */
#include "fuzz/checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    wdro_source source = fuzz_source(data, size);
    wdro_messages messages = fuzz_messages();
    wdro_mps mps;
    bool relax = size % 2 == 0;
    if (accepted(wdro_read_mps(&source, relax, &mps, &messages), &messages)) {
        const wdro_lp_problem *problem = &mps.problem;
        check_entries(problem->entries, problem->entry_count, problem->rows, problem->columns);
        check_bounds(problem->lower, problem->upper, problem->columns);
        check_bounds(problem->row_lower, problem->row_upper, problem->rows);
        check_finite(problem->cost, (size_t)problem->columns);
        require(isfinite(problem->constant) && (relax || mps.relaxed == 0));
    }
    wdro_mps_free(&mps);
    wdro_model_options options = {.relax = relax ? WDRO_RELAX_SECOND_STAGE : WDRO_RELAX_NONE,
                                  .first = "x*",
                                  .uncertain = "u*"};
    wdro_model model;
    if (accepted(wdro_read_model_with(&source, &options, &model, &messages), &messages)) {
        check_model(&model);
    }
    wdro_model_free(&model);
    return 0;
}
