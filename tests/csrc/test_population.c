/* Contractions keep costs, reductions keep the optimum, and merges combine what states got right.
 */
#include "harness.h"
#include "population/population.h"

enum { SMALL = 11, BLOCK = 6, BLOCKS = 20, LARGE = BLOCK * BLOCKS };

static double linear[LARGE], matrix[LARGE * LARGE];

static void spell(uint32_t bits, uint8_t *solution, uint32_t n) {
    for (uint32_t i = 0; i < n; i++)
        solution[i] = bits >> i & 1;
}

/* By brute force, which also checks each state of the contraction against the whole problem. */
static double optimum(const lam_contraction *contraction, const quadratic *whole) {
    uint8_t small[SMALL], expanded[SMALL], back[SMALL];
    double least = INFINITY;
    for (uint32_t bits = 0; bits < 1u << contraction->problem.n; bits++) {
        spell(bits, small, contraction->problem.n);
        lam_expand(contraction, small, expanded);
        lam_project(contraction, expanded, back);
        CHECK(memcmp(small, back, contraction->problem.n) == 0);
        double cost = quadratic_cost(whole, expanded);
        CHECK(fabs(quadratic_cost(&contraction->problem, small) - cost) < 1e-12);
        least = lam__min(least, cost);
    }
    return least;
}

static void random_model(example *self, lam_rng *rng, int form, int n, int block, int real) {
    const uint32_t neighbours = 1 + lam_below(rng, 5), has_fields = lam_below(rng, 2);
    for (int i = 0; i < n; i++) {
        linear[i] = form == QUADRATIC_CUT || !has_fields ? 0 : (double)lam_below(rng, 5) - 2;
        for (int k = 0; k <= i; k++) {
            int coupled = n > block ? i / block == k / block : lam_below(rng, SMALL) < neighbours;
            double weight = real ? lam_normal(rng) : (double)lam_below(rng, 2) * 2 - 1;
            matrix[i * n + k] = matrix[k * n + i] = k < i && coupled ? weight : 0;
        }
    }
    quadratic_example(self, "quadratic", form, n, linear, matrix, 0);
}

/* Returns how many variables the reduction removed. */
static uint32_t check_contractions(const quadratic *whole, lam_rng *rng) {
    lam_contraction contraction;
    CHECK(lam_contraction_create(&contraction, whole));
    const double least = optimum(&contraction, whole);
    CHECK(lam_reduce(&contraction));
    CHECK(fabs(optimum(&contraction, whole) - least) < 1e-12);
    const uint32_t removed = SMALL - contraction.problem.n;
    lam_contraction_destroy(&contraction);

    uint8_t reference[SMALL], other[SMALL];
    uint32_t differences[SMALL];
    spell((uint32_t)lam_bits(rng), reference, SMALL);
    for (int i = 0; i < SMALL; i++)
        differences[i] = lam_below(rng, 4) & lam_below(rng, 4);
    CHECK(lam_contraction_create(&contraction, whole));
    CHECK(lam_contract_agreement(&contraction, reference, differences));
    CHECK(memcmp(contraction.clusters.reference, reference, SMALL) == 0);
    CHECK(contraction.problem.n < SMALL);
    /* The other states are within reach, unless they differ on the cluster that was fixed. */
    const double merged = optimum(&contraction, whole);
    for (int state = 0; state < 2; state++) {
        int reachable = 1;
        for (int i = 0; i < SMALL; i++) {
            other[i] = reference[i] ^ (differences[i] >> state & 1);
            reachable &= contraction.clusters.cluster[i] != LAM_FIXED || other[i] == reference[i];
        }
        CHECK(!reachable || merged <= quadratic_cost(whole, other) + 1e-12);
    }
    lam_contraction_destroy(&contraction);
    return removed;
}

static lam_engine *begin(const quadratic *problem, uint64_t sweeps, int as_population) {
    lam_plan plan = {.spec = {LAM_UPHILL_LAM, {0.2, 0.001, problem->n, 0}},
                     .iterations = sweeps * problem->n,
                     .target_cost = -INFINITY};
    lam_engine *engine = as_population
                             ? lam_population_create(problem, &plan, lam_seeded(3, 0, 0))
                             : lam_lanes_create(problem, &plan, lam_seeded(3, 0, 0), LAM_LANES);
    CHECK(engine && lam_engine_begin(engine, 0) != LAM_FAILED);
    return engine;
}

static double optimum_of_blocks(const quadratic *problem) {
    uint8_t state[LARGE] = {0};
    for (int first = 0; first < LARGE; first += BLOCK) {
        uint32_t best = 0;
        double least = INFINITY;
        for (uint32_t bits = 0; bits < 1 << BLOCK; bits++) {
            spell(bits, state + first, BLOCK);
            double cost = quadratic_cost(problem, state);
            best = cost < least ? bits : best;
            least = lam__min(least, cost);
        }
        spell(best, state + first, BLOCK);
    }
    return quadratic_cost(problem, state);
}

/* The parents are random states, so it is the merges that solve the separate blocks. */
static void check_merges(const quadratic *problem) {
    lam_engine *parents = begin(problem, 0, 0);
    uint8_t state[LARGE] = {0};
    for (uint64_t round = 0; round < 6; round++) {
        lam_merge merge;
        lam_merge_begin(&merge, (lam_lanes *)parents, state, lam_seeded(4, 0, round));
        while (lam_merge_advance(&merge))
            ;
        CHECK(quadratic_cost(problem, lam_merge_best(&merge)) <=
              quadratic_cost(problem, state) + 1e-6);
        memcpy(state, lam_merge_best(&merge), LARGE);
        lam_merge_destroy(&merge);
    }
    CHECK(fabs(quadratic_cost(problem, state) - optimum_of_blocks(problem)) < 1e-6);
    parents->type->destroy(parents);
}

static void check_slicing(const quadratic *problem, lam_rng *rng) {
    lam_engine *whole = begin(problem, 900, 1), *sliced = begin(problem, 900, 1);
    CHECK(lam_engine_advance(whole, INFINITY, LAM_ENDLESS) == LAM_OUT_OF_ITERATIONS);
    double cost, other_cost;
    const char *error;
    int seen_merging = 0;
    while (lam_engine_advance(sliced, 0, 1 + lam_below(rng, 500)) == LAM_RUNNING) {
        const uint8_t *best = sliced->type->best(sliced, 0, &cost, &error);
        CHECK(cost == quadratic_cost(problem, best));
        seen_merging |= ((lam_population *)sliced)->merging;
    }
    CHECK(seen_merging);
    CHECK(memcmp(whole->type->best(whole, 0, &cost, &error),
                 sliced->type->best(sliced, 0, &other_cost, &error), LARGE) == 0);
    CHECK(cost == other_cost);
    CHECK(whole->type->chain(whole, 0).cost == sliced->type->chain(sliced, 0).cost);
    whole->type->destroy(whole);
    sliced->type->destroy(sliced);
}

int main(void) {
    lam_rng rng = lam_seeded(2, 0, 0);
    example self;
    uint32_t removed = 0;
    for (int trial = 0; trial < 120; trial++) {
        snprintf(subject, sizeof subject, "trial %d", trial);
        random_model(&self, &rng, trial % 3, SMALL, SMALL, trial % 2);
        removed += check_contractions(self.setup.data, &rng);
        example_destroy(&self);
        if (trial >= 6)
            continue;
        random_model(&self, &rng, trial % 3, LARGE, BLOCK, trial % 2);
        check_merges(self.setup.data);
        check_slicing(self.setup.data, &rng);
        example_destroy(&self);
    }
    CHECK(removed > 120 * SMALL / 2);
    return 0;
}
