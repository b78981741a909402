/* 2-changes and 3-changes whose new edges, but for the closing one, go to near cities.
 * Further argument: `near`, at least three other cities for each city.
 *
 * Cities are named as Lin and Kernighan do: edges t1-t2, t3-t4 and t5-t6 leave, and t2-t3, t4-t5
 * and t6-t1 enter. A city's rank is its distance along the tour from t2, away from t1. */
#include "tsp_tour.h"

/* Near cities never lead out of a cluster, and the moves that reorder clusters trade long edges
 * for long edges. So a run remembers where it last saw some, and aims there from the next. */
enum { LONG_EDGES = 32 };
typedef struct long_edges {
    int32_t end[LONG_EDGES];
    uint32_t seen;
} long_edges;

static void create(lam_setup *setup) {
    size_t length = 0;
    tsp *self = tsp_create(setup);
    const int32_t *near = setup->array(setup, "near", LAM_INT32, &length);
    if (setup->error)
        return;
    self->near = near;
    self->near_count = self->n ? (int32_t)(length / (size_t)self->n) : 0;
    double *long_edge = setup->allocate(setup, (size_t)self->n, sizeof *long_edge);
    for (int32_t city = 0; long_edge && city < self->n; city++) {
        int32_t farthest = near[((size_t)city + 1) * (size_t)self->near_count - 1];
        long_edge[city] = 2 * tsp_distance(self, self->metric, city, farthest);
    }
    self->long_edge = long_edge;
    setup->scratch_size = sizeof(long_edges);
    setup->state_size *= 2;
    setup->move_size = sizeof(reconnection);
}

static void prepare(lam_context *context, void *state) {
    tour_index(state, ((const tsp *)context->data)->n);
}

typedef struct view {
    const int32_t *tour;
    int32_t n, origin, direction;
} view;

LAM__INLINE int32_t city_at(view from, int32_t rank) {
    return from.tour[tour_wrap(from.origin + rank * from.direction, from.n)];
}

LAM__INLINE int32_t rank_of(view from, int32_t city) {
    int32_t rank = (from.tour[from.n + city] - from.origin) * from.direction;
    return rank + (from.n & -(rank < 0));
}

/* A near city that is neither of `city`'s neighbours on the tour. */
LAM__INLINE int32_t pick_near(const tsp *self, lam_rng *rng, int32_t city, int32_t left,
                              int32_t right) {
    const int32_t *near = self->near + (size_t)city * (size_t)self->near_count;
    int32_t picked;
    do
        picked = near[lam_below(rng, (uint32_t)self->near_count)];
    while ((picked == left) | (picked == right));
    return picked;
}

#define DISTANCE(a, b) tsp_distance(self, self->metric, a, b)

LAM__INLINE double propose(lam_context *context, const void *state, void *out) {
    const tsp *self = context->data;
    const int32_t n = self->n;
    reconnection *move = out;
    uint64_t choices = lam_bits(&context->rng);
    view from = {state, n, (int32_t)lam_below(&context->rng, (uint32_t)n), choices & 1 ? 1 : -1};
    *move = (reconnection){.origin = from.origin, .direction = (int16_t)from.direction};

    int32_t t1 = city_at(from, -1), t2 = city_at(from, 0);
    int32_t t3 = pick_near(self, &context->rng, t2, t1, city_at(from, 1));
    double first_edge = DISTANCE(t1, t2);
    if (LAM__RARELY(first_edge > self->long_edge[t2])) {
        long_edges *known = context->scratch;
        int32_t far = known->end[(choices >> 8) % LONG_EDGES];
        known->end[known->seen++ % LONG_EDGES] = t2;
        if ((choices & 8) && far != t1 && far != t2 && far != city_at(from, 1))
            t3 = far;
    }
    int32_t r3 = rank_of(from, t3);
    double opened = DISTANCE(t2, t3) - first_edge;

    if (choices & 2) {
        /* t4 follows t3, which leaves the cycle t2..t3 for the third edge to open. */
        int32_t t4 = city_at(from, r3 + 1);
        int32_t t5 = pick_near(self, &context->rng, t4, t3, city_at(from, r3 + 2));
        int32_t r5 = rank_of(from, t5);
        if (r5 < r3) {
            int forward = (choices & 4) || r5 == 0;
            int32_t t6 = city_at(from, forward ? r5 + 1 : r5 - 1);
            move->length[0] = r5 + forward;
            move->length[1] = r3 + 1 - move->length[0];
            move->reversed = forward ? 7 : 3;
            return opened + (DISTANCE(t4, t5) - DISTANCE(t3, t4)) +
                   (DISTANCE(t6, t1) - DISTANCE(t5, t6));
        }
    }

    int32_t t4 = city_at(from, r3 - 1);
    opened -= DISTANCE(t3, t4);
    if ((choices & 6) == 4) {
        int32_t t5 = pick_near(self, &context->rng, t4, t3, city_at(from, r3 - 2));
        int32_t r5 = rank_of(from, t5);
        int inside = r5 < r3;
        int32_t t6 = city_at(from, inside ? r5 + 1 : r5 - 1);
        move->length[0] = inside ? r5 + 1 : r3;
        move->length[1] = (inside ? r3 : r5) - move->length[0];
        move->reversed = inside ? 6 : 5;
        return opened + DISTANCE(t4, t5) + (DISTANCE(t6, t1) - DISTANCE(t5, t6));
    }
    move->length[0] = r3;
    move->reversed = 1;
    return opened + DISTANCE(t4, t1);
}

static void apply(lam_context *context, void *state, const void *move) {
    tour_reconnect(state, ((const tsp *)context->data)->n, move);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY apply
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_tsp_near = {
    LAM_HEADER,         LAM_INLINED(loop), .create = create,   .initial = tsp_shuffle,
    .prepare = prepare, .cost = tsp_cost,  .propose = propose, .apply = apply,
};
