/* Lanes of every width keep true caches, and a lane's course depends on its own stream alone. */
#define _POSIX_C_SOURCE 200112L /* for setenv */
#include "harness.h"
#include "lanes/lanes.h"

enum { MOST = 131, ITERATIONS = 3001 };

static void begin(lam_lanes *lanes, const quadratic *problem, size_t first, size_t count) {
    lam_plan plan = {.recipe = {LAM_UPHILL_LAM, {0.6, 0.01, problem->n, 0}},
                     .iterations = ITERATIONS,
                     .seconds = INFINITY,
                     .target_cost = -INFINITY};
    lam_rng streams[LAM_LANES];
    for (size_t l = 0; l < count; l++)
        streams[l] = lam_seeded(5, 0, first + l);
    CHECK(lam_lanes_create(lanes, problem, &plan, count));
    CHECK(lam_lanes_begin(lanes, streams, 0) == LAM_RUNNING);
}

static void check_caches(lam_lanes *lanes, size_t lane) {
    const quadratic *problem = lanes->sweep.problem;
    double rounding = 1e-10 * lanes->type.unit, best;
    uint8_t high[MOST];
    for (size_t i = 0; i < problem->n; i++)
        high[i] = lanes->sweep.high[i * LAM_LANES + lane] & 1;
    for (uint32_t i = 0; i < problem->n; i++) {
        double cached = lam_lane_load(lanes->type, lanes->sweep.rises, i * LAM_LANES + lane);
        CHECK(fabs(cached - quadratic_rise(problem, high, i)) <= rounding);
    }
    double cost = quadratic_cost(problem, high);
    CHECK(fabs(lam_lanes_cost(lanes, lane) - cost) <= rounding);
    const uint8_t *solution = lam_lanes_best(lanes, lane, &best);
    CHECK(best == quadratic_cost(problem, solution));
    CHECK(fabs(best - lam__min(cost, lanes->state.best_cost[lane])) <= rounding);
}

static void check_same_lane(lam_lanes *a, size_t in_a, lam_lanes *b, size_t in_b) {
    size_t n = a->sweep.problem->n;
    CHECK(a->course.iterations == ITERATIONS && b->course.iterations == ITERATIONS);
    CHECK(lam_lanes_cost(a, in_a) == lam_lanes_cost(b, in_b));
    CHECK(a->state.control[in_a].temperature == b->state.control[in_b].temperature);
    for (size_t i = 0; i < n; i++)
        CHECK(a->sweep.high[i * LAM_LANES + in_a] == b->sweep.high[i * LAM_LANES + in_b]);
    double cost_a, cost_b;
    CHECK(memcmp(lam_lanes_best(a, in_a, &cost_a), lam_lanes_best(b, in_b, &cost_b), n) == 0);
    CHECK(cost_a == cost_b);
}

/* Returns the width of the lanes. */
static size_t check_lanes(int form, int n, const double *linear, const double *matrix, int dense) {
    example self;
    quadratic_example(&self, "quadratic", form, n, linear, matrix, dense);
    static lam_lanes whole, sliced, portable, few;
    CHECK(unsetenv("LAMANNEAL_PORTABLE") == 0);
    begin(&whole, self.setup.data, 0, LAM_LANES);
    begin(&sliced, self.setup.data, 0, LAM_LANES);
    begin(&few, self.setup.data, 20, 3);
    CHECK(setenv("LAMANNEAL_PORTABLE", "1", 1) == 0);
    begin(&portable, self.setup.data, 0, LAM_LANES);
    lam_lanes_advance(&whole, INFINITY, LAM_ENDLESS);
    lam_lanes_advance(&portable, INFINITY, LAM_ENDLESS);
    lam_lanes_advance(&few, INFINITY, LAM_ENDLESS);

    lam_rng rng = lam_seeded(6, 0, 0);
    do
        check_caches(&sliced, lam_below(&rng, LAM_LANES));
    while (lam_lanes_advance(&sliced, INFINITY, 1 + lam_below(&rng, 1u << lam_below(&rng, 9))) ==
           LAM_RUNNING);
    for (size_t l = 0; l < LAM_LANES; l++) {
        check_caches(&whole, l);
        check_same_lane(&whole, l, &sliced, l);
        check_same_lane(&whole, l, &portable, l);
    }
    for (size_t l = 0; l < few.count; l++)
        check_same_lane(&whole, 20 + l, &few, l);

    size_t width = whole.type.size;
    lam_lanes_destroy(&whole);
    lam_lanes_destroy(&sliced);
    lam_lanes_destroy(&portable);
    lam_lanes_destroy(&few);
    example_destroy(&self);
    return width;
}

/* Whole weights up to `largest`, or real ones if that is 0. */
static double weight(lam_rng *rng, uint32_t largest) {
    return largest ? (double)lam_below(rng, 2 * largest + 1) - largest : lam_normal(rng);
}

static void check_random_models(int form, int n, int dense) {
    static double matrix[MOST * MOST];
    double linear[MOST];
    const uint32_t largest[] = {1, 150, 1000000, 0};
    lam_rng rng = lam_seeded(7, 0, (uint64_t)n);
    for (size_t kind = 0; kind < COUNT(largest); kind++) {
        snprintf(subject, sizeof subject, "form %d, size %d, dense %d, weights to %u", form, n,
                 dense, (unsigned)largest[kind]);
        for (int i = 0; i < n; i++) {
            linear[i] = form == QUADRATIC_CUT ? 0 : weight(&rng, largest[kind]);
            for (int k = 0; k <= i; k++)
                matrix[i * n + k] = matrix[k * n + i] =
                    k < i && (dense || lam_below(&rng, (uint32_t)n) < 6)
                        ? weight(&rng, largest[kind])
                        : 0;
        }
        size_t width = check_lanes(form, n, linear, matrix, dense);
        CHECK(n < MOST || width == (size_t)1 << kind);
    }
}

/* The first variable's rise reaches `rise`, of either sign. */
static void check_edge(double rise, size_t width) {
    for (int sign = -1; sign <= 1; sign += 2) {
        snprintf(subject, sizeof subject, "a rise of %.0f", sign * rise);
        double big = sign * (rise - 1), linear[] = {0, -big, 0};
        double matrix[] = {0, big, sign, big, 0, 0, sign, 0, 0};
        CHECK(check_lanes(QUADRATIC_BITS, 3, linear, matrix, 0) == width);
    }
}

int main(void) {
    for (int form = 0; form < 3; form++) {
        check_random_models(form, 1, 0);
        check_random_models(form, 7, 0);
        check_random_models(form, 40, 1);
        check_random_models(form, MOST, 0);
    }
    check_edge(127, 1);
    check_edge(128, 2);
    check_edge(32767, 2);
    check_edge(32768, 4);
    check_edge(2147483646, 4);
    check_edge(2147483648.0, 8);
    return 0;
}
