/* Samples of a product of independent distributions: every scenario with its probability, or
 * independent draws. */
#include "base/random.h"
#include "io/smps/smps.h"
#include "io/text/number.h"

#include <stdlib.h>

/* How far from 1 a sum of probabilities may be: without a word, and with a warning. */
#define ROUNDING_OF_SUM 1e-9
#define SLACK_OF_SUM 0.05

/* ---- Outcomes ---- */

static bool rescale(Text *text, Distribution *distribution, bool *warned) {
    Outcome *outcomes = distribution->outcomes.items;
    double sum = 0;
    for (int k = 0; k < distribution->outcomes.count; k++) {
        sum += outcomes[k].probability;
        distribution->cumulative[k] = sum;
    }
    if (fabs(sum - 1) > SLACK_OF_SUM + ROUNDING_OF_SUM) {
        return wdro_text_fail_at(text, distribution->position,
                                 "the probabilities of the distribution that starts here sum to "
                                 "%s; make them sum to 1",
                                 wdro_rounded_text(sum, 10).text);
    }
    if (fabs(sum - 1) > ROUNDING_OF_SUM && !*warned) {
        *warned = true;
        wdro_warn(text->messages, text->name, distribution->position,
                  "the probabilities of the distribution that starts here sum to %s; those of "
                  "every distribution are rescaled to sum to 1",
                  wdro_rounded_text(sum, 10).text);
    }
    for (int k = 0; k < distribution->outcomes.count; k++) {
        outcomes[k].probability /= sum;
        distribution->cumulative[k] /= sum;
    }
    return true;
}

static double *outcome_values(const Distribution *distribution, int outcome) {
    return distribution->values + (size_t)outcome * (size_t)distribution->width;
}

/* Every outcome starts with the core's values. */
static void apply_changes(const Stoch *stoch, const Distribution *distribution) {
    for (int k = 0; k < distribution->outcomes.count; k++) {
        Outcome outcome = distribution->outcomes.items[k];
        double *values = outcome_values(distribution, k);
        if (outcome.parent != WDRO_NONE) {
            memcpy(values, outcome_values(distribution, outcome.parent),
                   (size_t)distribution->width * sizeof *values);
        }
        for (int c = 0; c < outcome.change_count; c++) {
            Change change = stoch->changes.items[outcome.first_change + c];
            values[change.slot] = change.value;
        }
    }
}

static bool allocate_outcomes(Text *text, Stoch *stoch) {
    double total = 0;
    bool warned = false;
    for (int d = 0; d < stoch->distributions.count; d++) {
        Distribution *distribution = &stoch->distributions.items[d];
        int count = distribution->outcomes.count;
        total += (double)count * (distribution->width + 1);
        if (total > WDRO_MAX_SAMPLE_VALUES) {
            return wdro_text_fail_at(text, distribution->position,
                                     "the outcomes are over the limit of %d values",
                                     WDRO_MAX_SAMPLE_VALUES);
        }
        distribution->values = WDRO_NEW(double, count * distribution->width);
        distribution->cumulative = WDRO_NEW(double, count);
        if (!wdro_text_allocated(text, distribution->values && distribution->cumulative) ||
            (distribution->law == LAW_DISCRETE && !rescale(text, distribution, &warned))) {
            return false;
        }
    }
    return true;
}

/* No standard normal draw is as large as 10. */
static bool stays_finite(const Distribution *distribution, int slot) {
    bool finite = isfinite(fabs(distribution->centre) + 10 * distribution->spread);
    for (int k = 0; k < distribution->outcomes.count; k++) {
        finite = finite && isfinite(outcome_values(distribution, k)[slot]);
    }
    return finite;
}

bool wdro_tabulate_stoch(Text *text, Stoch *stoch) {
    if (!allocate_outcomes(text, stoch)) {
        return false;
    }
    for (int e = 0; e < stoch->entries.count; e++) {
        const RandomEntry *entry = &stoch->entries.items[e];
        const Distribution *distribution = &stoch->distributions.items[entry->distribution];
        for (int k = 0; k < distribution->outcomes.count; k++) {
            outcome_values(distribution, k)[entry->slot] = entry->core_value;
        }
    }
    for (int d = 0; d < stoch->distributions.count; d++) {
        apply_changes(stoch, &stoch->distributions.items[d]);
    }
    for (int e = 0; e < stoch->entries.count; e++) {
        const RandomEntry *entry = &stoch->entries.items[e];
        if (!stays_finite(&stoch->distributions.items[entry->distribution], entry->slot)) {
            return wdro_text_fail_at(text, entry->position,
                                     "this entry is infinite in some outcome; give it a finite "
                                     "value in each, or in the core");
        }
    }
    return true;
}

bool wdro_entry_is_constant(const Stoch *stoch, const RandomEntry *entry, double *value) {
    const Distribution *distribution = &stoch->distributions.items[entry->distribution];
    bool constant = distribution->spread == 0;
    *value = distribution->law == LAW_DISCRETE ? distribution->values[entry->slot]
                                               : distribution->centre;
    for (int k = 1; k < distribution->outcomes.count; k++) {
        constant = constant && outcome_values(distribution, k)[entry->slot] == *value;
    }
    return constant;
}

/* ---- Samples ---- */

/* What one distribution gave in the current sample. */
typedef struct {
    int outcome;  /* of a discrete one */
    double value; /* of a continuous one */
} Pick;

/* Picks scenario `index`, counting with the last distribution fastest; returns its probability. */
static double pick_scenario(const Stoch *stoch, int index, Pick *picks) {
    double probability = 1;
    for (int d = stoch->distributions.count - 1; d >= 0; d--) {
        const Distribution *distribution = &stoch->distributions.items[d];
        picks[d].outcome = index % distribution->outcomes.count;
        index /= distribution->outcomes.count;
        probability *= distribution->outcomes.items[picks[d].outcome].probability;
    }
    return probability;
}

/* The first outcome whose cumulative probability exceeds `level`. */
static int outcome_at(const Distribution *distribution, double level) {
    int low = 0;
    int high = distribution->outcomes.count - 1;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (distribution->cumulative[middle] > level) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

static void pick_at_random(const Stoch *stoch, Random *random, Pick *picks) {
    for (int d = 0; d < stoch->distributions.count; d++) {
        const Distribution *distribution = &stoch->distributions.items[d];
        if (distribution->law == LAW_DISCRETE) {
            picks[d].outcome = outcome_at(distribution, wdro_random_uniform(random, 0, 1));
        } else {
            double unit = distribution->law == LAW_NORMAL ? wdro_random_normal(random)
                                                          : wdro_random_uniform(random, -1, 1);
            picks[d].value = distribution->centre + distribution->spread * unit;
        }
    }
}

static void write_sample(const Stoch *stoch, const Pick *picks, double *sample) {
    for (int e = 0; e < stoch->entries.count; e++) {
        const RandomEntry *entry = &stoch->entries.items[e];
        const Distribution *distribution = &stoch->distributions.items[entry->distribution];
        Pick pick = picks[entry->distribution];
        if (entry->parameter != WDRO_NONE) {
            sample[entry->parameter] = distribution->law == LAW_DISCRETE
                                           ? outcome_values(distribution, pick.outcome)[entry->slot]
                                           : pick.value;
        }
    }
}

/* A list of scenarios is taken at any length; only a product of distributions has a limit. */
static wdro_error count_scenarios(const Stoch *stoch, int *count, wdro_messages *messages) {
    double product = 1;
    double most = WDRO_MAX_SCENARIOS;
    for (int d = 0; d < stoch->distributions.count; d++) {
        const Distribution *distribution = &stoch->distributions.items[d];
        if (distribution->law != LAW_DISCRETE) {
            return wdro_complain(messages, WDRO_ERROR_INPUT, stoch->file, distribution->position,
                                 "this %s distribution has no list of scenarios; sample it with "
                                 "--draw N --seed S",
                                 distribution->law == LAW_NORMAL ? "NORMAL" : "UNIFORM");
        }
        product *= distribution->outcomes.count;
        most = fmax(most, distribution->outcomes.count);
    }
    if (product > most) {
        return wdro_complain(messages, WDRO_ERROR_INPUT, stoch->file, WDRO_NOWHERE,
                             "there are %s scenarios, and at most %d are listed; sample them with "
                             "--draw N --seed S",
                             isinf(product) ? "over 1e308" : wdro_rounded_text(product, 9).text,
                             WDRO_MAX_SCENARIOS);
    }
    *count = (int)product;
    return WDRO_OK;
}

wdro_error wdro_sample_stoch(const Stoch *stoch, int parameters, const wdro_smps_options *options,
                             wdro_table *table, wdro_messages *messages) {
    bool drawn = options->draws > 0;
    int count = options->draws;
    if (!drawn && count_scenarios(stoch, &count, messages) != WDRO_OK) {
        return WDRO_ERROR_INPUT;
    }
    /* A block without entries holds no value, but takes as long to pick. */
    if (count * fmax(stoch->entries.count + 1, stoch->distributions.count) >
        WDRO_MAX_SAMPLE_VALUES) {
        return wdro_complain(messages, WDRO_ERROR_INPUT, stoch->file, WDRO_NOWHERE,
                             "%d samples of %d random entries are over the limit of %d values; "
                             "take fewer with --draw N",
                             count, stoch->entries.count, WDRO_MAX_SAMPLE_VALUES);
    }
    double *values = WDRO_NEW(double, count *parameters);
    double *weights = drawn ? NULL : WDRO_NEW(double, count);
    Pick *picks = WDRO_NEW(Pick, stoch->distributions.count);
    *table = (wdro_table){.samples = {count, values, weights}, .file = stoch->file};
    bool allocated = values && (drawn || weights) && picks;
    Random random = {options->seed};
    for (int i = 0; allocated && i < count; i++) {
        if (drawn) {
            pick_at_random(stoch, &random, picks);
        } else {
            weights[i] = pick_scenario(stoch, i, picks);
        }
        write_sample(stoch, picks, values + (size_t)i * (size_t)parameters);
    }
    free(picks);
    return allocated ? WDRO_OK : WDRO_ERROR_MEMORY;
}
