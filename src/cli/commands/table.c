/* Each command's name, files and help. */
#include "cli/commands/table.h"

#include "cli/commands/commands.h"

const Command commands[] = {
    {"solve", COMMAND_SOLVE, 2, run_solve, "find the decision with the best worst case",
     "MODEL SAMPLES --radius R|auto",
     "Finds the first-stage decision whose expected cost is least under the worst\n"
     "distribution within the radius of the samples, with proven bounds. MODEL is a\n"
     ".wdro file, or an LP or MPS file with --first and --uncertain. SAMPLES is a CSV\n"
     "file, or - for standard input. With --smps, the files are CORE TIME STOCH.\n"
     "--radius auto chooses as 'wdro tune' does.\n"},
    {"evaluate", COMMAND_EVALUATE, 2, run_evaluate, "find what a given decision costs",
     "MODEL SAMPLES --decision FILE",
     "Finds a decision's cost on each sample, and prints the mean, its standard error,\n"
     "quantiles and the number of infeasible samples. With --radius, the objective is\n"
     "the decision's worst case over the ball.\n"},
    {"tune", COMMAND_TUNE, 2, run_solve, "choose the radius by cross-validation", "MODEL SAMPLES",
     "Prints each radius's cost on held-out samples beside that of the sample average\n"
     "(SAA), chooses the best, and solves on all samples at that radius.\n"},
    {"export", COMMAND_EXPORT, 2, run_export, "write a cone program in CBF, or a model as C data",
     "MODEL SAMPLES --radius R --output FILE.cbf|FILE.h",
     "FILE.cbf receives the robust problem as one cone program, for another solver.\n"
     "FILE.h receives the model, samples, settings and workspace size as constant C\n"
     "data, for firmware.\n"},
    {"lp", COMMAND_LP, 1, run_lp, "solve a linear program in MPS or LP format", "FILE.mps|FILE.lp",
     "Solves a linear program in MPS or LP format. Prints the solution and its\n"
     "residuals, or a certificate that there is none; --json adds the duals.\n"},
    {"cone", COMMAND_CONE, 1, run_cone, "solve a second-order cone program in CBF", "FILE.cbf",
     "Solves a program in CBF with the cones F, L+, L-, L=, Q and QR. Prints the\n"
     "solution and its residuals, or a certificate that there is none; --json adds\n"
     "the duals.\n"},
    {"convert", COMMAND_CONVERT, 1, run_convert, "write SMPS, LP or MPS as a model file",
     "CORE TIME STOCH|MODEL --output NAME",
     "Writes a two-stage SMPS problem as NAME.wdro and NAME.csv, so that you can bound\n"
     "its parameters or bring your own data. Each random entry becomes a parameter,\n"
     "and each scenario a weighted sample. One MODEL is written as NAME.wdro: an LP or\n"
     "MPS file with --first and --uncertain, or a model file with its loops expanded.\n"},
    {0},
};
