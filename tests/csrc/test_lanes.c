/* Lanes of every width keep true caches, and neither slices, the instruction set nor the number of
 * runs changes a lane's course. */
#define _POSIX_C_SOURCE 200112L /* for setenv */
#include "harness.h"
#include "lanes/lanes.h"

enum { MOST = 131, ITERATIONS = 3001 };

static lam_lanes *begin(const quadratic *problem, size_t runs) {
    lam_plan plan = {.spec = {LAM_UPHILL_LAM, {0.6, 0.01, problem->n, 0}},
                     .iterations = ITERATIONS,
                     .target_cost = -INFINITY};
    lam_engine *engine = lam_lanes_create(problem, &plan, lam_seeded(5, 0, 0), runs);
    CHECK(engine && lam_engine_begin(engine, 0) == LAM_RUNNING);
    return (lam_lanes *)engine;
}

static const void *best_of(lam_lanes *lanes, size_t lane, double *cost) {
    const char *error;
    return lanes->engine.type->best(&lanes->engine, lane, cost, &error);
}

static void check_caches(lam_lanes *lanes, size_t lane) {
    const lam_replicas *replicas = &lanes->replicas;
    const quadratic *problem = replicas->problem;
    const lam_lane_type type = replicas->type;
    const double rounding = type.cost_error + 1e-14;
    uint8_t high[MOST];
    lam_lane_read(replicas, replicas->high, lane, high);
    for (uint32_t i = 0; replicas->fields && i < problem->n; i++) {
        int64_t cached = lam_lane_load(type, replicas->fields, i * LAM_LANES + lane);
        CHECK(fabs(type.unit * (double)cached - quadratic_field(problem, high, i)) <= rounding);
    }
    double cost = quadratic_cost(problem, high), best;
    CHECK(fabs(lam_replicas_cost(replicas, lane) - cost) <= rounding);
    CHECK(rounding <= 1e-4);
    const uint8_t *solution = best_of(lanes, lane, &best);
    CHECK(best == quadratic_cost(problem, solution));
    CHECK(fabs(best - lam__min(cost, lanes->state.best_cost[lane])) <= rounding);
}

static void check_same_lane(lam_lanes *a, lam_lanes *b, size_t lane) {
    CHECK(a->engine.iterations == ITERATIONS && b->engine.iterations == ITERATIONS);
    CHECK(lam_replicas_cost(&a->replicas, lane) == lam_replicas_cost(&b->replicas, lane));
    CHECK(a->control.temperature == b->control.temperature);
    CHECK(memcmp(a->replicas.high, b->replicas.high, lam_replicas_bytes(&a->replicas)) == 0);
    double cost_a, cost_b;
    size_t n = a->replicas.problem->n;
    CHECK(memcmp(best_of(a, lane, &cost_a), best_of(b, lane, &cost_b), n) == 0);
    CHECK(cost_a == cost_b);
}

/* Returns the width of the lanes. */
static size_t check_lanes(int form, int n, const double *linear, const double *matrix, int dense) {
    example self;
    quadratic_example(&self, "quadratic", form, n, linear, matrix, dense);
    CHECK(unsetenv("LAMANNEAL_PORTABLE") == 0);
    lam_lanes *whole = begin(self.setup.data, LAM_LANES);
    lam_lanes *sliced = begin(self.setup.data, LAM_LANES);
    lam_lanes *few = begin(self.setup.data, 3);
    CHECK(setenv("LAMANNEAL_PORTABLE", "1", 1) == 0);
    lam_lanes *portable = begin(self.setup.data, LAM_LANES);
    lam_engine_advance(&whole->engine, INFINITY, LAM_ENDLESS);
    lam_engine_advance(&portable->engine, INFINITY, LAM_ENDLESS);
    lam_engine_advance(&few->engine, INFINITY, LAM_ENDLESS);

    lam_rng rng = lam_seeded(6, 0, 0);
    do
        check_caches(sliced, lam_below(&rng, LAM_LANES));
    while (lam_engine_advance(&sliced->engine, INFINITY,
                              1 + lam_below(&rng, 1u << lam_below(&rng, 9))) == LAM_RUNNING);
    for (size_t l = 0; l < LAM_LANES; l++) {
        check_caches(whole, l);
        check_same_lane(whole, sliced, l);
        check_same_lane(whole, portable, l);
    }
    for (size_t l = 0; l < few->engine.runs; l++)
        check_same_lane(whole, few, l);

    size_t width = whole->replicas.type.size;
    whole->engine.type->destroy(&whole->engine);
    sliced->engine.type->destroy(&sliced->engine);
    portable->engine.type->destroy(&portable->engine);
    few->engine.type->destroy(&few->engine);
    example_destroy(&self);
    return width;
}

typedef struct weights {
    double largest, unit; /* real ones have no unit */
    size_t width;
} weights;

static double weight(lam_rng *rng, weights kind) {
    double real = kind.largest * (2 * lam_uniform(rng) - 1);
    return kind.unit ? kind.unit * round(real / kind.unit) : real;
}

static void check_random_models(int form, int n, int dense) {
    static double matrix[MOST * MOST];
    double linear[MOST];
    const weights kinds[] = {{1, 1, 1},   {0.2, 0.1, 1}, {150, 1, 2},
                             {1e6, 1, 4}, {1, 0, 4},     {1e11, 1, 8}};
    lam_rng rng = lam_seeded(7, 0, (uint64_t)n);
    for (size_t kind = 0; kind < COUNT(kinds); kind++) {
        snprintf(subject, sizeof subject, "form %d, size %d, dense %d, kind %d", form, n, dense,
                 (int)kind);
        for (int i = 0; i < n; i++) {
            linear[i] = form == QUADRATIC_CUT ? 0 : weight(&rng, kinds[kind]);
            for (int k = 0; k <= i; k++)
                matrix[i * n + k] = matrix[k * n + i] =
                    k < i && (dense || lam_below(&rng, (uint32_t)n) < 6) ? weight(&rng, kinds[kind])
                                                                         : 0;
        }
        size_t width = check_lanes(form, n, linear, matrix, dense);
        CHECK(n < MOST || width == kinds[kind].width);
    }
}

/* The first variable's field reaches `field`, of either sign. */
static void check_edge(double field, size_t width) {
    for (int sign = -1; sign <= 1; sign += 2) {
        snprintf(subject, sizeof subject, "a field of %.0f", sign * field);
        double big = sign * (field - 1), linear[] = {0, -big, 0};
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
