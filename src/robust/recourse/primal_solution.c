/* The general LP has its own y. In a simple row every y rests at its bound, but for one whose
 * reduced cost is 0: that one covers the row's excess. */
#include "robust/recourse/primal_solution.h"

/* excess[row] = what a simple row's y's must add to it, from their bounds. */
static void find_row_excesses(const Recourse *recourse, const RecourseWorker *worker,
                              double *excess) {
    const TwoStageLp *model = recourse->model;
    for (int s = 0; s < recourse->simple_count - 1; s++) { /* the last is the objective's */
        const SimpleRow *row = &recourse->simple[s];
        double amount = wdro_rhs_at(recourse, row->row, worker->sample) + row->offset;
        double side = amount > 0 ? model->row_lower[row->row] : model->row_upper[row->row];
        excess[row->row] = isinf(side) && worker->dual[row->row] == 0 ? 0 : amount;
    }
}

void wdro_recourse_primal(const Recourse *recourse, RecourseWorker *worker, double *y) {
    const TwoStageLp *model = recourse->model;
    const double *lower = model->lower + model->first;
    const double *upper = model->upper + model->first;
    for (int j = 0; j < model->second; j++) {
        int column = recourse->column_position[j];
        double resting = isfinite(lower[j]) ? lower[j] : upper[j];
        y[j] = column == WDRO_NONE
                   ? resting
                   : wdro_clamp(wdro_simplex_solution(worker->lp)->x[column], lower[j], upper[j]);
    }
    double *excess = worker->rhs;
    find_row_excesses(recourse, worker, excess);
    for (int e = 0; e < model->recourse_entry_count; e++) {
        const wdro_entry *entry = &model->recourse_entries[e];
        int j = entry->column;
        if (recourse->column_position[j] != WDRO_NONE) {
            continue;
        }
        double step = excess[entry->row] / entry->value;
        double unit_cost = model->cost[model->first + j] / entry->value;
        if ((isfinite(lower[j]) ? step > 0 : step < 0) && unit_cost == worker->dual[entry->row]) {
            y[j] += step;
            excess[entry->row] = 0;
        }
    }
}
