/* What the Python package calls, through ctypes. A request carries a command line, which the
 * program's own code parses, runs and reports on. */
#ifndef WDRO_PYTHON_BINDING_H
#define WDRO_PYTHON_BINDING_H

#include "python/exchange.h"

#include <stdatomic.h>

/* Keeps a model, its samples and a solver from one request to the next. Those requests may differ
 * only in their samples and their radius. */
typedef struct Session Session;

/* NULL if memory ran out. */
WDRO_API Session *wdro_python_open(void);
WDRO_API void wdro_python_close(Session *session);

/* Whether the option, given with its dashes, may stand several times. */
WDRO_API bool wdro_python_may_repeat(const char *name);

/* Returns the exit code; it stops soon after *interrupted is set. The request is one of
 *   "read"                    the names of the model
 *   "run"                     the command's report, and the arrays and pictures that cost little
 *   "recourse", "duals"       that table, for the file "<decision>"
 *   "worst case"              the distribution and its picture, for that decision at "radius" */
WDRO_API int wdro_python_request(Session *session, const char *request, int count, char **arguments,
                                 const void *(*fetch)(const char *, size_t *),
                                 void (*emit)(const char *, const void *, size_t),
                                 const atomic_int *interrupted);

#endif
