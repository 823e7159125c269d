/* The benchmarks' models, and the distributions that their samples are drawn from. */
#include "common/instance.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static double standard_normal(Random *random, int parameter, double shared) {
    (void)parameter, (void)shared;
    return wdro_random_normal(random);
}

static double clipped_normal(Random *random, int parameter, double shared) {
    return fmax(-3, fmin(standard_normal(random, parameter, shared), 3));
}

static double demand(Random *random, int parameter, double shared) {
    double mean = 35 + parameter;
    return fmax(0, fmin(mean + 15 * standard_normal(random, parameter, shared), 100));
}

/* Demands of one sample rise and fall together a little. */
static double period_demand(Random *random, int parameter, double shared) {
    double level = 40 + 10 * sin(parameter) + 4 * shared + 12 * wdro_random_normal(random);
    return fmax(0, fmin(level, 100));
}

static double oil_deviation(Random *random, int parameter, double shared) {
    static const double variance[] = {9, 12, 0.21, 0.16};
    return sqrt(variance[parameter]) * standard_normal(random, parameter, shared);
}

/* Any two assets have correlation 1/2. */
static double daily_return(Random *random, int parameter, double shared) {
    static const double deviation[] = {0.010, 0.011, 0.015, 0.013};
    return 0.0004 + deviation[parameter] * (shared + wdro_random_normal(random)) / sqrt(2);
}

/* Asset k returns 3k% on average, with a risk of 2.5k% of its own and 2% shared by all. */
static double risky_return(Random *random, int parameter, double shared) {
    return 0.02 * shared + (parameter + 1) * (0.03 + 0.025 * wdro_random_normal(random));
}

/* A market factor explains about a third of the variance. */
static double stock_return(Random *random, int parameter, double shared) {
    double beta = 0.5 + 0.1 * (parameter % 11), own = 0.018 + 0.001 * (parameter % 7);
    return 0.0007 * beta + 0.013 * beta * shared + own * wdro_random_normal(random);
}

static double freight_rate(Random *random, int parameter, double shared) {
    static const double typical[] = {11.6, 7.9, 10.8, 8.1, 7.3, 5.7,  7.3, 8.5,
                                     10.6, 4.8, 7.6,  6.3, 7.0, 11.3, 9.2, 8.6,
                                     7.9,  8.8, 10.6, 7.1, 8.7, 9.1,  7.8, 4.5};
    return typical[parameter] * exp(0.35 * standard_normal(random, parameter, shared));
}

static const Instance instances[] = {
    {"material", "data/material.wdro", 4, oil_deviation},
    {"portfolio", "bench/models/portfolio.wdro", 4, daily_return},
    {"transport", "data/transport.wdro", 24, freight_rate},
    {"orders20", "bench/models/orders20.wdro", ORDER_FACTORS, standard_normal},
    {"blending", "data/blending.wdro", 6, standard_normal},
    {"blending_box", "bench/models/blending_box.wdro", 10, clipped_normal},
    {"newsvendor20", "bench/models/newsvendor20.wdro", 20, demand},
    {"lots", "bench/models/lots.wdro", 60, period_demand},
    {"mean_cvar", "bench/models/mean_cvar.wdro", 10, risky_return},
    {"long_only200", "bench/models/long_only200.wdro", 200, stock_return},
};

const Instance *find_instance(const char *name) {
    for (int k = 0; k < COUNT(instances); k++) {
        if (strcmp(instances[k].name, name) == 0) {
            return &instances[k];
        }
    }
    fail("there is no instance named %s", name);
}

void draw_samples(const Instance *instance, Random *random, int count, double *values) {
    for (int i = 0; i < count; i++) {
        double shared = wdro_random_normal(random);
        for (int k = 0; k < instance->parameters; k++) {
            *values++ = instance->draw(random, k, shared);
        }
    }
}

Text write_samples(const Instance *instance, int count, const char *folder) {
    Text path = text("%s/instances/%s_%d.csv", folder, instance->name, count);
    FILE *file = create_file(path.chars);
    double *sample = allocate((size_t)instance->parameters, sizeof *sample);
    Random random = {1};
    for (int i = 0; i < count; i++) {
        draw_samples(instance, &random, 1, sample);
        for (int k = 0; k < instance->parameters; k++) {
            fprintf(file, "%.6g%c", sample[k], k + 1 < instance->parameters ? ',' : '\n');
        }
    }
    free(sample);
    close_file(file);
    return path;
}

static void write_names(FILE *file, const char *start, const char *before_each, int count) {
    fputs(start, file);
    for (int k = 1; k <= count; k++) {
        fprintf(file, "%s%d", before_each, k);
    }
}

/* A constant plus normal multiples of some of the factors. */
static void write_affine(FILE *file, Random *random, double constant, double share, double size) {
    fprintf(file, "(%.2f", constant);
    for (int k = 1; k <= ORDER_FACTORS; k++) {
        if (wdro_random_uniform(random, 0, 1) < share) {
            fprintf(file, " %+.2f f%d", size * wdro_random_normal(random), k);
        }
    }
    fputc(')', file);
}

/* A product is made from its own material, and from three or four of the others. */
static void write_product_row(FILE *file, Random *random, int product, int products) {
    fprintf(file, "\n  p%d: y%d", product, product);
    for (int j = 1; j <= products; j++) {
        bool own = j == product;
        if (own || wdro_random_uniform(random, 0, products) < 3.75) {
            double yield = wdro_random_uniform(random, own ? 1.5 : 0.2, own ? 3 : 1);
            fprintf(file, " + x%d ", j);
            write_affine(file, random, yield, 0.15, 0.12);
        }
    }
    fputs(" >= ", file);
    write_affine(file, random, wdro_random_uniform(random, 100, 200), 1, 3);
}

Text write_orders_model(int products, int seed, const char *folder) {
    /* The paper's c and d, repeated. */
    static const int price[] = {2, 3, 1, 4, 5, 2, 4, 3, 4, 2, 5, 4, 4, 2, 6, 2, 4, 3, 1, 2};
    static const int penalty[] = {7, 9, 4, 6, 8, 5, 6, 8, 10, 7, 12, 10, 6, 7, 9, 5, 11, 10, 5, 8};
    Text path = text("%s/instances/orders%d_%d.wdro", folder, products, seed);
    FILE *file = create_file(path.chars);
    write_names(file, "first", " x", products);
    write_names(file, "\nsecond", " y", products);
    write_names(file, "\nuncertain", " f", ORDER_FACTORS);
    fputs("\nminimize\n  0", file);
    for (int j = 0; j < products; j++) {
        fprintf(file, " + %d x%d + %d y%d", price[j % COUNT(price)], j + 1,
                penalty[j % COUNT(penalty)], j + 1);
    }
    write_names(file, "\nsubject to\n  capacity: 0", " + x", products);
    fprintf(file, " <= %d", 50 * products);
    Random random = {(uint64_t)seed};
    for (int product = 1; product <= products; product++) {
        write_product_row(file, &random, product, products);
    }
    fputs("\nend\n", file);
    close_file(file);
    return path;
}
