/* Rolling folds, and the cautious choice of the radius. */
#include "support/models.h"
#include "support/test.h"

static wdro_tuning tune_toy(const Toy *toy, const wdro_settings *settings,
                            const wdro_tune_settings *tune) {
    wdro_samples samples = toy_samples(toy);
    wdro_solver *solver = toy_solver(toy, settings);
    wdro_tuning tuning;
    ck_assert_int_eq(wdro_tune(solver, &samples, tune, &tuning, NULL), WDRO_OK);
    wdro_destroy(solver);
    return tuning;
}

/* From up to two equally likely demands, the newsvendor orders the larger. */
START_TEST(a_rolling_fold_sees_only_earlier_samples) {
    Toy toy = newsvendor_toy(); /* 10 and 20 */
    toy_sample(&toy, 0, (double[]){1000});
    toy_sample(&toy, toy.weights[0], (double[]){50});
    wdro_settings settings = wdro_default_settings();
    settings.cvar_level = 0.5;
    settings.cvar_weight = _i;
    wdro_tune_settings tune = {
        .folds = 5, .radius_count = 1, .radii = (double[]){0}, .rolling = true};
    wdro_tuning tuning = tune_toy(&toy, &settings, &tune);
    /* Order 10 meets demand 20 and costs 40; order 20 meets 50 and costs 110. */
    ck_assert_int_eq(tuning.folds, 2);
    assert_close(tuning.points[0].cost, _i ? 110 : 75, 1e-6);
}
END_TEST

static Toy noisy_newsvendor(Random *random, int samples) {
    Toy toy = newsvendor_toy();
    toy.samples = 0;
    for (int i = 0; i < samples; i++) {
        toy_sample(&toy, 1, (double[]){wdro_random_uniform(random, 0, 100)});
    }
    return toy;
}

START_TEST(caution_takes_the_smallest_radius_within_one_standard_error) {
    int smaller = 0;
    int noisy = 0;
    for (int seed = 0; seed < 40; seed++) {
        Toy toy = noisy_newsvendor(&(Random){(uint64_t)seed}, 12);
        wdro_settings settings = wdro_default_settings();
        wdro_tune_settings tune = wdro_default_tune_settings();
        settings.order = WDRO_INFINITY;
        tune.rolling = seed % 2;
        wdro_tuning plain = tune_toy(&toy, &settings, &tune);
        tune.choose = WDRO_CHOOSE_CAUTIOUS;
        wdro_tuning cautious = tune_toy(&toy, &settings, &tune);
        const wdro_tune_point *best = &cautious.points[cautious.best];
        ck_assert(plain.chosen == plain.best && cautious.best == plain.best);
        for (int p = 0; p <= cautious.chosen; p++) {
            bool near = cautious.points[p].cost - best->cost <= best->gain_error;
            ck_assert(near == (p == cautious.chosen));
        }
        ck_assert(plain.within_noise == (plain.best > 0 && best->gain < 2 * best->gain_error));
        smaller += cautious.chosen < cautious.best;
        noisy += plain.within_noise;
    }
    ck_assert(smaller >= 10 && noisy >= 5 && noisy < 40);
}
END_TEST

/* Demand keeps rising, so an order that allows for more than the past has shown pays every time. */
START_TEST(caution_keeps_a_clear_gain) {
    Toy toy = newsvendor_toy();
    toy.samples = 0;
    for (int i = 0; i < 60; i++) {
        toy_sample(&toy, 1, (double[]){i});
    }
    wdro_settings settings = wdro_default_settings();
    settings.order = WDRO_INFINITY;
    wdro_tune_settings tune = wdro_default_tune_settings();
    tune.rolling = true;
    tune.choose = WDRO_CHOOSE_CAUTIOUS;
    wdro_tuning tuning = tune_toy(&toy, &settings, &tune);
    ck_assert(!tuning.within_noise && tuning.points[tuning.chosen].radius >= 10);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_rolling_fold_sees_only_earlier_samples, 0, 2);
    tcase_add_test(tests, caution_takes_the_smallest_radius_within_one_standard_error);
    tcase_add_test(tests, caution_keeps_a_clear_gain);
}
