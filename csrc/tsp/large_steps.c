/* Martin and Otto's large steps: a proposal is a double bridge together with its repair.
 *
 * Further arguments: `penalties`, one a city; `near`, OPTIONS other cities for each; `tour`, a good
 * one to start from; `even`, the symmetric part of a matrix that is not quite symmetric, or
 * nothing; and `groups`, each city's, or nothing. With groups, `group_values`, `group_near`,
 * `group_penalties` and `group_ends` are the same again for those. Needs eight of either. */
#include "constants.h"
#include "difference.h"
#include "groups.h"
#include "kicks.h"
#include "repair.h"

typedef struct stepped_tsp {
    guided_tsp guided; /* first, so that tsp_cost can read this as a tsp */
    grouping groups;
} stepped_tsp;

typedef struct progress {
    uint32_t idle_iterations; /* that the latest step has yet to count as */
    uint32_t cities_mended;   /* the first steps have no kick, and begin at each city in turn */
    uint32_t steps_to_measuring;
    double steepest; /* a step further uphill is not proposed */
    long_edges long_edges, long_edges_of_groups;
    int32_t spare[];
} progress;

static void create_groups(lam_setup *setup, stepped_tsp *self) {
    size_t is_grouped = 0, count = 0, length = 0, is_open = 0;
    const int32_t *group_of = setup->array(setup, "groups", LAM_INT32, &is_grouped);
    if (!is_grouped)
        return;
    guided_tsp *coarse = &self->groups.coarse;
    tsp *cities = &coarse->cities;
    *cities = self->guided.cities;
    cities->values = setup->array(setup, "group_values", LAM_FLOAT64, &length);
    coarse->penalties = setup->array(setup, "group_penalties", LAM_FLOAT64, &count);
    const int32_t *ends = setup->array(setup, "group_ends", LAM_INT32, &is_open);
    const int32_t *near = setup->array(setup, "group_near", LAM_INT32, NULL);
    if (setup->error)
        return;
    cities->n = (int32_t)count;
    cities->dimensions = (int32_t)(length / (count - (is_open != 0)));
    cities->first = is_open ? ends[0] : -1;
    cities->last = is_open ? ends[1] : -1;
    coarse->even = *cities;
    if (guide(setup, coarse, near))
        self->groups.group_of = group_of;
}

static void create(lam_setup *setup) {
    size_t is_directed = 0;
    const tsp *cities = tsp_create(setup);
    const int32_t *near = setup->array(setup, "near", LAM_INT32, NULL);
    const double *penalties = setup->array(setup, "penalties", LAM_FLOAT64, NULL);
    const double *even = setup->array(setup, "even", LAM_FLOAT64, &is_directed);
    const int32_t *tour = setup->array(setup, "tour", LAM_INT32, NULL);
    stepped_tsp *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    const size_t n = (size_t)cities->n;
    self->guided = (guided_tsp){*cities, *cities, is_directed != 0, penalties, .first_tour = tour};
    if (is_directed)
        self->guided.even.values = even;
    if (guide(setup, &self->guided, near))
        create_groups(setup, self);
    self->groups.offset = self->guided.links_offset + n * sizeof(links) +
                          (is_directed ? (n + 1) * sizeof(double) : 0);
    setup->data = self;
    setup->state_size = self->groups.offset + grouping_size(&self->groups);
    setup->move_size = sizeof(large_step);
    setup->scratch_size = sizeof(progress) + n * sizeof(int32_t);
}

static void initial(lam_context *context, void *state) {
    const guided_tsp *self = context->data;
    memcpy(state, self->first_tour, (size_t)self->cities.n * sizeof(int32_t));
}

static void prepare(lam_context *context, void *state) {
    const stepped_tsp *self = context->data;
    const progress *now = context->scratch;
    const int32_t n = self->guided.cities.n;
    if (!long_edges_fit(&now->long_edges, n) ||
        (self->groups.group_of &&
         !long_edges_fit(&now->long_edges_of_groups, self->groups.coarse.cities.n)))
        context->error = lam_bad_scratch;
    tour_index(state, n);
    for (int32_t city = 0; city < n; city++)
        link_city(&self->guided, state, city);
    sum_skews(&self->guided, state);
    follow_groups(&self->groups, state, n);
}

static void apply(lam_context *context, void *state, const void *move) {
    const stepped_tsp *self = context->data;
    const large_step *chosen = move;
    const int32_t n = self->guided.cities.n, count = 2 * chosen->draft.count;
    int32_t ends[2 * MOST_STRETCHES];
    for (int32_t k = 0; k < count; k++)
        ends[k] = stretch_end(&chosen->draft, k / 2, k % 2, state, n);
    draft_carry_out(&chosen->draft, state, n, ((progress *)context->scratch)->spare);
    if (chosen->turns_round)
        tour_reverse(state, n, 0, n);
    for (int32_t k = 0; k < count; k++)
        link_city(&self->guided, state, ends[k]);
    sum_skews(&self->guided, state);
    follow_groups(&self->groups, state, n);
}

static double summed_sizes(const guided_tsp *self, const void *state) {
    const links *all = links_of(self, state);
    double sum = 0;
    for (int32_t city = 0; city < self->cities.n; city++)
        for (int side = 0; side < 2; side++)
            if (all[city].cost[side] > -INFINITY)
                sum += fabs(all[city].cost[side] - self->penalties[city] -
                            self->penalties[all[city].city[side]]);
    return sum / 2;
}

static void kick_and_repair(repair *work, const guided_tsp *problem, const void *state,
                            long_edges *list, lam_rng *rng) {
    const kick chosen = choose_kick(problem, state, list, rng);
    repair_begin(work, problem, state, chosen.origin,
                 chosen.is_long ? MOST_MOVES_AFTER_LONG_KICK : MOST_MOVES);
    repair_double_bridge(work, chosen.cuts);
    repair_finish(work);
    work->work += ITERATIONS_A_KICK * EDGES_AN_ITERATION;
}

/* The cities at its new edges are then repaired in turn. */
static void step_among_groups(repair *work, lam_context *context, const void *state) {
    const stepped_tsp *self = context->data;
    const grouping *groups = &self->groups;
    kick_and_repair(work, &groups->coarse, coarse_state(groups, state),
                    &((progress *)context->scratch)->long_edges_of_groups, &context->rng);
    const uint32_t spent = work->work;
    draft changed = {0};
    if (work->present->count > 1)
        draft_of_cities(groups, state, self->guided.cities.n, work->present, &changed);
    repair_begin(work, &self->guided, state, changed.origin, MOST_MOVES_AFTER_LONG_KICK);
    if (changed.count)
        repair_from_draft(work, &changed);
    repair_finish(work);
    work->work += spent;
}

static double step(lam_context *context, const void *state, large_step *move) {
    const stepped_tsp *stepped = context->data;
    const guided_tsp *self = &stepped->guided;
    const int32_t *tour = state, n = self->cities.n;
    progress *now = context->scratch;
    repair work;
    if (!now->steps_to_measuring--) {
        now->steps_to_measuring = (uint32_t)n / CITIES_A_MEASURING;
        now->steepest = STEEPEST_SHARE * summed_sizes(self, state);
    }
    if (now->cities_mended < (uint32_t)n) {
        const int32_t city = self->first_tour[now->cities_mended++];
        repair_begin(&work, self, state, tour[n + city], MOST_MOVES);
        repair_wait_for(&work, city);
        repair_finish(&work);
    } else if (stepped->groups.group_of && lam_uniform(&context->rng) < STEPS_AMONG_GROUPS) {
        step_among_groups(&work, context, state);
    } else {
        kick_and_repair(&work, self, state, &now->long_edges, &context->rng);
    }
    now->idle_iterations = work.work / EDGES_AN_ITERATION;
    const draft *result = work.present;
    if (result->count == 1 && !self->is_directed)
        return INFINITY;
    memcpy(&move->draft, result,
           offsetof(draft, stretches) + (size_t)result->count * sizeof(stretch));
    const double delta = step_difference(self, state, move);
    return delta <= now->steepest ? delta : INFINITY;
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
