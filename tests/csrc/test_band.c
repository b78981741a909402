/* Each rule of a model's temperature, against docs/maintainers/schedules.md. */
#include "harness.h"
#include "schedules/schedule.h"

enum { OF_A_MODEL = 1, CONSTRAINED = 2, SAMPLES = 100, LENGTH = 400000 };

typedef struct setting {
    double search;
    double sizes[2]; /* of the uphill moves, by turns */
    lam_objective_scale changes;
} setting;

static double temperatures[SAMPLES], most_excess[SAMPLES];

static void run(setting given) {
    const lam_schedule_spec spec = {LAM_UPHILL_LAM, {0.3, 1e-4, NAN, 0, NAN, given.search}};
    lam_schedule schedule;
    lam__control control;
    lam_rng rng = {1, 2, 3, 4};
    lam_schedule_begin(&schedule, &control, &spec, LENGTH);
    schedule.outlook.changes = given.changes;
    memset(most_excess, 0, sizeof most_excess);
    for (int k = 0; k < LENGTH; k++) {
        const int sample = k / (LENGTH / SAMPLES);
        lam_schedule_decide(&schedule, &control, &rng, given.sizes[lam_bits(&rng) >> 63]);
        temperatures[sample] = control.temperature;
        most_excess[sample] =
            lam__max(schedule.most_excess / control.temperature, most_excess[sample]);
    }
}

static int is_about(double value, double expected) {
    return fabs(log(value / expected)) < 0.2;
}

static int samples_between(double low, double high) {
    int count = 0;
    for (int k = 0; k < SAMPLES; k++)
        count += temperatures[k] > low && temperatures[k] < high;
    return count;
}

static void test_the_band_begins_at_the_first_rate_and_falls_evenly(void) {
    for (double size = 1e-9; size < 1e10; size *= 1e9) {
        run((setting){OF_A_MODEL, {size, size}, {0, 0}});
        const double top = size / -log(0.3);
        CHECK(is_about(temperatures[3], top) && is_about(temperatures[51], top / sqrt(14)));
        CHECK(is_about(temperatures[97], top / 14) && temperatures[99] < 1e-4 * top);
    }
}

static void test_ceiling_and_floor(void) {
    run((setting){CONSTRAINED, {1e6, 1e6}, {4, 2}});
    CHECK(samples_between(2.0001, INFINITY) == 0 && CLOSE(temperatures[2], 2));
    run((setting){CONSTRAINED, {1e-6, 1e-6}, {4, 2}});
    CHECK(CLOSE(temperatures[2], 0.02));
}

static void test_both_of_two_sizes_get_time_and_the_gap_none(void) {
    run((setting){OF_A_MODEL, {1, 1e8}, {0, 0}});
    CHECK(samples_between(0.05e8, 0.7e8) > 10 && samples_between(0.05, 0.7) > 40);
    CHECK(samples_between(10, 1e6) < 6);
}

static void test_the_excess_that_heat_explains(void) {
    run((setting){OF_A_MODEL, {1, 1}, {0, 0}});
    double hot = 0, cold = 0;
    for (int k = 0; k < 6; k++)
        hot = lam__max(most_excess[5 + k], hot), cold = lam__max(most_excess[90 + k], cold);
    CHECK(hot > 5 * 100 && is_about(cold, 5));
}

int main(void) {
    test_the_band_begins_at_the_first_rate_and_falls_evenly();
    test_ceiling_and_floor();
    test_both_of_two_sizes_get_time_and_the_gap_none();
    test_the_excess_that_heat_explains();
    return 0;
}
