/* Martin and Otto's large steps: a proposal is a double bridge together with its repair.
 *
 * Further arguments: `penalties`, one a city; `near`, OPTIONS other cities for each; and `tour`,
 * a good one to start from. Needs eight cities. */
#include "constants.h"
#include "kicks.h"
#include "repair.h"

typedef struct progress {
    uint32_t idle_iterations; /* that the latest step has yet to count as */
    uint32_t cities_mended;   /* the first steps have no kick, and begin at each city in turn */
    long_edges long_edges;
    int32_t spare[];
} progress;

static void create(lam_setup *setup) {
    const tsp *cities = tsp_create(setup);
    const int32_t *others = setup->array(setup, "near", LAM_INT32, NULL);
    const double *penalties = setup->array(setup, "penalties", LAM_FLOAT64, NULL);
    const int32_t *tour = setup->array(setup, "tour", LAM_INT32, NULL);
    option *options = setup->allocate(setup, setup->x_length, OPTIONS * sizeof *options);
    guided_tsp *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    const size_t n = (size_t)cities->n;
    *self = (guided_tsp){*cities, penalties, options, tour, 2 * setup->state_size};
    for (size_t k = 0; k < n * OPTIONS; k++) {
        const int32_t city = (int32_t)(k / OPTIONS);
        const option next = {edge_cost(self, cities->metric, city, others[k]), others[k]};
        size_t at = k;
        for (; at % OPTIONS && options[at - 1].cost > next.cost; at--)
            options[at] = options[at - 1];
        options[at] = next;
    }
    setup->data = self;
    setup->state_size = self->links_offset + n * sizeof(links);
    setup->move_size = sizeof(draft);
    setup->scratch_size = sizeof(progress) + n * sizeof(int32_t);
}

static void initial(lam_context *context, void *state) {
    const guided_tsp *self = context->data;
    memcpy(state, self->first_tour, (size_t)self->cities.n * sizeof(int32_t));
}

static void link_city(const guided_tsp *self, void *state, int32_t city) {
    const int32_t *tour = state, n = self->cities.n, at = tour[n + city];
    const int32_t before = tour[tour_wrap(at - 1, n)], after = tour[tour_wrap(at + 1, n)];
    links *own = links_of(self, state) + city;
    own->city[before > after] = before;
    own->city[before < after] = after;
    for (int side = 0; side < 2; side++)
        own->cost[side] = edge_cost(self, self->cities.metric, city, own->city[side]);
}

static void prepare(lam_context *context, void *state) {
    const guided_tsp *self = context->data;
    if (!long_edges_fit(&((progress *)context->scratch)->long_edges, self->cities.n))
        context->error = lam_bad_scratch;
    tour_index(state, self->cities.n);
    for (int32_t city = 0; city < self->cities.n; city++)
        link_city(self, state, city);
}

static void apply(lam_context *context, void *state, const void *move) {
    const guided_tsp *self = context->data;
    const draft *chosen = move;
    int32_t ends[2 * MOST_STRETCHES];
    for (int32_t k = 0; k < 2 * chosen->count; k++)
        ends[k] = stretch_end(chosen, k / 2, k % 2, state, self->cities.n);
    draft_carry_out(chosen, state, self->cities.n, ((progress *)context->scratch)->spare);
    for (int32_t k = 0; k < 2 * chosen->count; k++)
        link_city(self, state, ends[k]);
}

/* From the true lengths, so that the penalties leave no rounding in it. */
static double difference(const tsp *cities, const int32_t *tour, const draft *changed) {
    const int32_t n = cities->n;
    double entered = 0, left = 0;
    for (int32_t k = 0; k < changed->count; k++) {
        const int32_t at = tour_wrap(changed->origin + changed->stretches[k].first, n);
        left += tsp_distance(cities, cities->metric, tour[tour_wrap(at - 1, n)], tour[at]);
        entered += tsp_distance(cities, cities->metric, stretch_end(changed, k, 1, tour, n),
                                stretch_end(changed, (k + 1) % changed->count, 0, tour, n));
    }
    return entered - left;
}

static double step(lam_context *context, const void *state, draft *move) {
    const guided_tsp *self = context->data;
    const int32_t *tour = state, n = self->cities.n;
    progress *now = context->scratch;
    repair work;
    if (now->cities_mended < (uint32_t)n) {
        const int32_t city = self->first_tour[now->cities_mended++];
        repair_begin(&work, self, state, tour[n + city], MOST_MOVES);
        repair_wait_for(&work, city);
    } else {
        const kick chosen = choose_kick(self, state, &now->long_edges, &context->rng);
        repair_begin(&work, self, state, chosen.origin,
                     chosen.is_long ? MOST_MOVES_AFTER_LONG_KICK : MOST_MOVES);
        repair_double_bridge(&work, chosen.cuts);
        now->idle_iterations = ITERATIONS_A_KICK;
    }
    repair_finish(&work);
    now->idle_iterations += work.work / EDGES_AN_ITERATION;
    const draft *result = work.present;
    if (result->count == 1)
        return INFINITY;
    memcpy(move, result, offsetof(draft, stretches) + (size_t)result->count * sizeof(stretch));
    return difference(&self->cities, tour, result);
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    progress *now = context->scratch;
    if (now->idle_iterations) {
        now->idle_iterations--;
        return INFINITY;
    }
    lam_context copy = *context; /* so that the loop's own can stay in registers */
    const double delta = step(&copy, state, move);
    context->rng = copy.rng;
    return delta;
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_tsp_large_steps = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = initial,
    .prepare = prepare, .cost = tsp_cost,  .propose = propose, .apply = apply,
};
