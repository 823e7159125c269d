/* Python as the host of the program's commands. */
#include "python/binding.h"

#include "cli/arguments.h"
#include "cli/commands/commands.h"
#include "cli/console.h"
#include "cli/host.h"
#include "cli/inputs.h"
#include "cli/option_table.h"
#include "cli/report/explain.h"
#include "cli/report/result_files.h"
#include "python/answers.h"
#include "python/array_samples.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct Session {
    Options options;
    Job job;
    bool loaded; /* the job has its model */
    /* Of the request that is running. */
    Exchange exchange;
    const atomic_int *interrupted;
};

Session *wdro_python_open(void) {
    Session *session = WDRO_NEW(Session, 1);
    if (session) {
        session->job.options = &session->options;
    }
    return session;
}

void wdro_python_close(Session *session) {
    job_free(&session->job);
    free(session);
}

bool wdro_python_may_repeat(const char *name) {
    const Option *option = option_table;
    while (option->name && strcmp(option->name, name) != 0) {
        option++;
    }
    return option->name && may_repeat(option);
}

/* ---- The host ---- */

static void say_to_python(void *session, bool warning, const char *line) {
    emit_text(&((Session *)session)->exchange, warning ? "warnings" : "messages", line);
}

static wdro_error load_from_python(void *session, const char *path, wdro_source *source,
                                   wdro_messages *messages) {
    return fetch_file(&((Session *)session)->exchange, path, source, messages);
}

static wdro_error read_python_samples(void *session, const wdro_source *source,
                                      const wdro_model *model, const wdro_csv_options *options,
                                      wdro_table *table, wdro_messages *messages) {
    return read_samples_or_array(&((Session *)session)->exchange, source, model, options, table,
                                 messages);
}

static bool python_is_interrupted(void *session) {
    return atomic_load(((Session *)session)->interrupted) != 0;
}

/* "constants" has their names, each with its NUL; "constant K" has the values of the Kth. */
static bool fetch_constants(const Exchange *exchange, Host *host) {
    size_t size = 0;
    const char *name = exchange->fetch("constants", &size);
    int count = 0;
    for (size_t at = 0; name && at < size; at++) {
        count += name[at] == '\0';
    }
    wdro_constant *constants = WDRO_NEW(wdro_constant, count);
    for (int k = 0; constants && k < count; k++, name += strlen(name) + 1) {
        char key[32];
        snprintf(key, sizeof key, "constant %d", k);
        const double *values = fetch_numbers(exchange, key, &size);
        constants[k] = (wdro_constant){name, (int)size, values};
    }
    host->constants = constants;
    host->constant_count = count;
    return constants != NULL;
}

#if defined(WDRO_USE_LAPACK) && defined(__ELF__)
/* Weak, since another LAPACK may stand in for OpenBLAS. */
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int openblas_get_num_threads(void) __attribute__((weak));

/* OpenBLAS keeps to one thread while any request runs, as in the program. NumPy may share it, so
 * the last request to end gives its threads back. */
static void count_running_requests(int change) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static int running;
    static int threads;
    if (openblas_set_num_threads && openblas_get_num_threads) {
        pthread_mutex_lock(&mutex);
        threads = running == 0 ? openblas_get_num_threads() : threads;
        running += change;
        openblas_set_num_threads(running == 0 ? threads : 1);
        pthread_mutex_unlock(&mutex);
    }
}
#else
static void count_running_requests(int change) {
    (void)change;
}
#endif

/* ---- Requests ---- */

/* A session that has its model reads samples only if Python has new ones. */
static int start_job(Session *session) {
    const Options *options = &session->options;
    Job *job = &session->job;
    size_t size = 0;
    int code = 0;
    if (!session->loaded) {
        session->loaded = true;
        code = job_load(job, options);
    } else {
        job_reset(job, options);
        job->model.file = options->files[0];
        job->table.file = options->files[1];
        if (!session->exchange.fetch("same samples", &size)) {
            wdro_table_free(&job->table);
            job->has_samples = false;
            code = load_samples(options, &job->model, &job->table);
        }
        code = code != 0 ? code : job_prepare(job);
    }
    return code != 0 ? code : explain_fault(job, job_start(job));
}

static int run_command(Session *session) {
    Job *job = &session->job;
    int code = check_result_files(&session->options);
    code = code != 0 ? code : start_job(session);
    if (code != 0) {
        return code;
    }
    code = session->options.decision ? evaluate_job(job) : solve_job(job);
    bool reported = ftell(current_host()->json) > 0;
    return reported && emit_result(&session->exchange, job) != 0 ? EXIT_SYSTEM : code;
}

/* Takes up a result again, under the options that gave it. */
static int follow_up(Session *session, const char *request) {
    Options *options = &session->options;
    bool worst_case = strcmp(request, "worst case") == 0;
    size_t count = 0;
    options->decision = HOST_DECISION;
    options->csv = (wdro_csv_options){0};
    options->radius_is_auto = false;
    options->radius_given = options->radius_given || worst_case;
    options->settings.radius = *fetch_numbers(&session->exchange, "radius", &count);
    int code = start_job(session);
    if (code != 0) {
        return code;
    }
    session->job.watch.muted = true;
    return worst_case
               ? emit_worst_case(&session->exchange, &session->job)
               : emit_second_stages(&session->exchange, &session->job,
                                    strcmp(request, "duals") == 0 ? TABLE_DUALS : TABLE_RECOURSE);
}

static int serve(Session *session, const char *request, int count, char **arguments) {
    Options *options = &session->options;
    int code = parse_options(count, arguments, options);
    if (code != 0 || options->help || options->version) {
        return code != 0 ? code : fail_usage(NULL, "--help and --version do not apply in Python");
    }
    if (strcmp(request, "read") != 0) {
        return strcmp(request, "run") == 0 ? run_command(session) : follow_up(session, request);
    }
    code = load_model(options, &session->job.model);
    if (code == 0) {
        emit_names(&session->exchange, &session->job.model);
    }
    return code;
}

int wdro_python_request(Session *session, const char *request, int count, char **arguments,
                        const void *(*fetch)(const char *, size_t *),
                        void (*emit)(const char *, const void *, size_t),
                        const atomic_int *interrupted) {
    session->exchange = (Exchange){fetch, emit};
    session->interrupted = interrupted;
    Capture text;
    Capture json;
    Host host = {.text = capture_open(&text),
                 .json = capture_open(&json),
                 .say = say_to_python,
                 .load = load_from_python,
                 .read_samples = read_python_samples,
                 .interrupted = python_is_interrupted,
                 .context = session};
    set_host(&host);
    count_running_requests(1);
    int code = fetch_constants(&session->exchange, &host) && host.text && host.json
                   ? serve(session, request, count, arguments)
                   : fail_memory();
    count_running_requests(-1);
    bool whole = capture_emit(&text, &session->exchange, "text");
    whole = capture_emit(&json, &session->exchange, "json") && whole;
    code = whole ? code : fail_memory();
    set_host(NULL);
    free((void *)host.constants);
    return code;
}
