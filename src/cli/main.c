/* The program: find the command, run it, and make sure that its output arrived. */
#define _XOPEN_SOURCE 700

#include "cli/arguments.h"
#include "cli/console.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

#if defined(WDRO_USE_LAPACK) && defined(__ELF__)
/* Weak, since another LAPACK may stand in for OpenBLAS. */
extern void openblas_set_num_threads(int count) __attribute__((weak));

/* OpenBLAS calls its own function of this name as it loads, before main, to size its pool. Each
 * thread there asks for 128 MB until it gets it, so under a memory cap the program would never end.
 * This one takes its place, as OPENBLAS_NUM_THREADS=1 would. */
__attribute__((weak, visibility("default"))) int openblas_num_threads_env(void) {
    return 1;
}

/* The threads that pay are ours, across samples; OpenBLAS's own would only fight them. */
static void keep_blas_to_one_thread(void) {
    if (openblas_set_num_threads) {
        openblas_set_num_threads(1);
    }
}
#else
static void keep_blas_to_one_thread(void) {
}
#endif

static int run(const Options *options) {
    if (options->help) {
        print_help(options->command);
        return EXIT_DONE;
    }
    if (options->version) {
        printf("wdro %s\n", wdro_version());
        return EXIT_DONE;
    }
    keep_blas_to_one_thread();
    return options->command->run(options);
}

int main(int argc, char **argv) {
    /* A closed pipe or a file-size limit then fails the write, which is reported. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    Options options;
    int code = parse_options(argc, argv, &options);
    if (code == 0) {
        code = run(&options);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && code != EXIT_SYSTEM) {
        return fail(WDRO_ERROR_IO, "cannot write to standard output: %s", strerror(errno));
    }
    return code;
}
