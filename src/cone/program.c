/* The shape of a program. */
#include "cone/program.h"

StageShape wdro_stage_shape_of(const wdro_cone_problem *problem) {
    StageShape shape = {.columns = problem->columns, .entries = problem->entry_count};
    for (int k = 0; k < problem->cone_count; k++) {
        wdro_cone cone = problem->cones[k];
        if (cone.kind == WDRO_CONE_ZERO) {
            shape.zero_rows += cone.size;
        } else if (cone.kind == WDRO_CONE_NONNEGATIVE) {
            shape.nonnegative_rows += cone.size;
        } else if (cone.size > 0) {
            shape.cone_rows += cone.size;
            shape.cones++;
        }
    }
    return shape;
}

IpmShape wdro_ipm_shape_of(const BlockAngularProgram *program, int threads) {
    return (IpmShape){.link = wdro_stage_shape_of(&program->link),
                      .block = wdro_stage_shape_of(&program->block),
                      .coupling_entries = program->coupling_count,
                      .blocks = program->blocks,
                      .offset_varies = program->offset_varies,
                      .coupling_varies = program->coupling_varies,
                      .threads = threads,
                      .varying_entries = program->varying_entries};
}
