/* Drafts against a plain array, and thousands of large steps against the whole cost. */
#include "harness.h"
#include "tsp/draft.h"
#include "tsp/guided.h"

enum { MOST = 500 };

/* The cities of a draft, in order. */
static void spell(const draft *self, const int32_t *tour, int32_t n, int32_t *cities) {
    for (int32_t k = 0; k < self->count; k++) {
        const stretch next = self->stretches[k];
        for (int32_t i = 0, size = abs(next.length); i < size; i++)
            *cities++ =
                tour[(self->origin + next.first + (next.length > 0 ? i : size - 1 - i)) % n];
    }
}

static void check_same_cycle(const int32_t *tour, const int32_t *cities, int32_t n) {
    for (int32_t k = 0; k < n; k++) {
        const int32_t gap = abs(tour[n + cities[k]] - tour[n + cities[(k + 1) % n]]);
        CHECK(tour[tour[n + cities[k]]] == cities[k] && (gap == 1 || gap == n - 1));
    }
}

static void check_drafts(int32_t n, lam_rng *rng) {
    int32_t tour[2 * MOST], plain[MOST], next[MOST], spelt[MOST];
    lam_shuffled(rng, tour, (uint32_t)n);
    tour_index(tour, n);
    draft now = {(int32_t)lam_below(rng, (uint32_t)n), 1, {{0, n}}}, changed;
    spell(&now, tour, n, plain);
    for (uint32_t rounds = lam_below(rng, 30); rounds; rounds--, now = changed) {
        const int32_t a = (int32_t)lam_below(rng, (uint32_t)n);
        const int32_t b = a + (int32_t)lam_below(rng, (uint32_t)(n - a));
        stretch paths[] = {{a, b - a}, {0, a}, {b, n - b}};
        for (int32_t k = 0, at = 0; k < 3; k++) {
            const int32_t size = paths[k].length, backward = (int32_t)lam_below(rng, 2);
            for (int32_t i = 0; i < size; i++)
                next[at++] = plain[paths[k].first + (backward ? size - 1 - i : i)];
            paths[k].length = backward ? -size : size;
        }
        memcpy(plain, next, sizeof next);
        draft_rearrange(&now, paths, 3, &changed);
        spell(&changed, tour, n, spelt);
        CHECK(memcmp(spelt, plain, (size_t)n * sizeof *plain) == 0);
        int32_t ranks[4] = {0, a, b, n - 1}, places[4] = {0, a, b, n - 1};
        draft_ranks(&changed, ranks);
        for (int k = 0; k < 4; k++)
            CHECK(plain[ranks[k]] == tour[(now.origin + places[k]) % n]);
    }
    draft_carry_out(&now, tour, n, next);
    check_same_cycle(tour, plain, n);
}

/* Options at random make repairs poor, so nearly every step changes the tour. */
static void check_steps(int32_t n, int32_t grid, lam_rng *rng) {
    double points[2 * MOST], penalties[MOST];
    int32_t near[MOST * OPTIONS], first[MOST];
    lam_shuffled(rng, first, (uint32_t)n);
    for (int32_t city = 0; city < n; city++) {
        points[2 * city] = lam_below(rng, (uint32_t)grid);
        points[2 * city + 1] = lam_below(rng, (uint32_t)grid);
        penalties[city] = lam_normal(rng);
        for (int32_t k = 0; k < OPTIONS; k++)
            near[city * OPTIONS + k] = (city + 1 + (int32_t)lam_below(rng, (uint32_t)n - 1)) % n;
    }
    example self;
    example_create(
        &self, "tsp_large_steps",
        ARGUMENTS(NUMBER("n", n), NUMBER("metric", TSP_EUC_2D),
                  ARRAY("values", points, LAM_FLOAT64, 2 * n),
                  ARRAY("near", near, LAM_INT32, n * OPTIONS), ARRAY("ends", first, LAM_INT32, 0),
                  ARRAY("groups", first, LAM_INT32, 0), ARRAY("even", points, LAM_FLOAT64, 0),
                  ARRAY("penalties", penalties, LAM_FLOAT64, n),
                  ARRAY("tour", first, LAM_INT32, n)));
    const lam_problem *problem = self.problem;
    const size_t size = self.setup.state_size;
    void *state = zeroed(size), *copy = zeroed(size), *move = zeroed(self.setup.move_size);
    lam_context context = {
        .data = self.setup.data, .scratch = zeroed(self.setup.scratch_size), .rng = *rng};
    problem->initial(&context, state);
    problem->prepare(&context, state);
    memcpy(copy, state, size);
    int steps = 0;
    for (int iteration = 0; iteration < 150000; iteration++) {
        const double delta = problem->propose(&context, state, move);
        if (delta == INFINITY)
            continue;
        CHECK(memcmp(copy, state, size) == 0);
        problem->apply(&context, state, move);
        CHECK(problem->cost(&context, state) - problem->cost(&context, copy) == delta);
        memcpy(copy, state, (size_t)n * sizeof(int32_t));
        problem->prepare(&context, copy);
        CHECK(memcmp(copy, state, size) == 0 && !context.error);
        steps++;
    }
    CHECK(steps > 100);
    free(state);
    free(copy);
    free(move);
    free(context.scratch);
    example_destroy(&self);
}

int main(void) {
    lam_rng rng = lam_seeded(3, 0, 0);
    const int32_t sizes[] = {8, 9, 13, 60, MOST};
    for (size_t k = 0; k < COUNT(sizes); k++) {
        snprintf(subject, sizeof subject, "%d cities", (int)sizes[k]);
        for (int trial = 0; trial < 200; trial++)
            check_drafts(sizes[k], &rng);
        check_steps(sizes[k], 4, &rng);
        check_steps(sizes[k], 1000, &rng);
    }
    return 0;
}
