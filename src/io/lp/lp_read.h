/* The LP format of CPLEX, which Gurobi, HiGHS, GLPK, PuLP, Pyomo and JuMP also write. */
#ifndef WDRO_IO_LP_LP_READ_H
#define WDRO_IO_LP_LP_READ_H

#include "io/program/program.h"

/* Free the program whether or not it succeeds. */
wdro_error wdro_read_lp_program(const wdro_source *source, Program *program,
                                wdro_messages *messages);

/* Whether a file whose first word this is looks like one in that format. */
bool wdro_starts_lp(Span word);

#endif
