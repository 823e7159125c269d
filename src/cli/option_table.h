/* Every option: its name, its value, where it applies and its line of help. */
#ifndef WDRO_CLI_OPTION_TABLE_H
#define WDRO_CLI_OPTION_TABLE_H

#include "cli/options.h"

/* What an option needs besides its command. */
typedef enum {
    NEEDS_NOTHING = 0,
    NEEDS_BALL,       /* `evaluate` has a ball only with --radius */
    NEEDS_TUNING,     /* `tune`, or --radius auto */
    NEEDS_RANDOMNESS, /* shuffled folds, or --draw */
    NEEDS_CVAR,
    NEEDS_SMPS,
    NEEDS_MODEL,   /* one file that holds it */
    NEEDS_CSV,     /* samples from a CSV file */
    NEEDS_TABLE,   /* any CSV file */
    NEEDS_C_OUTPUT /* --output FILE.h */
} Need;

typedef struct Option Option;

/* Stores `value` in the options. Returns NULL, or else a description of what it takes. */
typedef const char *ValueReader(const Option *option, const char *value, Options *options);

struct Option {
    const char *name;  /* with its dashes */
    const char *value; /* its value's name, or the choices between '|'; NULL if it takes none */
    unsigned commands;
    Need need;
    ValueReader *read;
    size_t member; /* the offset in Options of what `read` stores */
    const char *help;
};

bool may_repeat(const Option *option);

enum { MOST_OPTIONS = 80 };

/* Ends with an option whose name is NULL. */
extern const Option option_table[MOST_OPTIONS];

#endif
