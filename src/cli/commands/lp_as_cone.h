/* Solving a linear program with the interior-point method. */
#ifndef WDRO_CLI_COMMANDS_LP_AS_CONE_H
#define WDRO_CLI_COMMANDS_LP_AS_CONE_H

#include "wdro_cone.h"
#include "wdro_lp.h"

/* Fills `solution` as wdro_lp_solve would. None of its arrays may be NULL. */
wdro_error solve_lp_as_cone(const wdro_lp_problem *lp, const wdro_cone_settings *settings,
                            wdro_lp_solution *solution, wdro_fault *fault);

#endif
