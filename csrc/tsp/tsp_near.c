/* 2-changes, segment moves and chains whose new edges, but for the closing one, go to near cities.
 *
 * Cities are named as Lin and Kernighan do: edges t1-t2, t3-t4 and t5-t6 leave, and t2-t3, t4-t5
 * and t6-t1 enter. Ranks count from t2, away from t1. A proposal draws t3, and then looks through
 * the ways to close the tour for one within the allowance. Their gain criterion keeps that short:
 * a move within the allowance can be begun at a city from which each partial sum is within it. */
#include "tsp_chain.h"

/* A move that rewrites more cities than this is only now and then allowed, in proportion, which
 * bounds the time of an iteration. */
enum { CHEAP_REWRITE = 3000 };

#define DISTANCE(a, b) tsp_distance(&self->cities, metric, a, b)

/* Keeps the segment move if it is the best so far. Path 0 ends at `cut`, and path 1 after t3. */
LAM__INLINE void consider(double *best, reconnection *cuts, double delta, int32_t cut, int32_t r3,
                          int16_t reversed) {
    if (delta < *best) {
        *best = delta;
        cuts->length[0] = cut;
        cuts->length[1] = r3 + 1 - cut;
        cuts->reversed = reversed;
    }
}

/* t4 comes after t3, which leaves the cycle t2..t3 for t5 to open: a segment move. */
LAM__INLINE void extend_cycle(const near_tsp *self, tsp_metric metric, view from, int32_t r3,
                              double opened, double allowance, double *best, reconnection *cuts) {
    const int32_t t1 = city_at(from, -1);
    const candidate *near = near_to(self, city_at(from, r3 + 1)), *end = near + self->near_count;
    for (; near < end && opened + near->distance <= allowance; near++) {
        int32_t t5 = near->city, r5 = rank_of(from, t5);
        if (r5 >= r3)
            continue;
        double joined = opened + near->distance;
        int32_t t6 = city_at(from, r5 + 1);
        consider(best, cuts, joined + (DISTANCE(t6, t1) - DISTANCE(t5, t6)), r5 + 1, r3, 7);
        if (r5 > 1) {
            t6 = city_at(from, r5 - 1);
            consider(best, cuts, joined + (DISTANCE(t6, t1) - DISTANCE(t5, t6)), r5, r3, 3);
        }
    }
}

LAM__INLINE int32_t rewritten_by(const near_move *move, int32_t n) {
    int32_t cities = move->links ? 0 : tour_rewritten(&move->cuts, n);
    for (int32_t k = 0; k < move->links; k++)
        cities += 2 * move->prefix[k] <= n ? move->prefix[k] : n - move->prefix[k];
    return cities;
}

LAM__INLINE double propose_in(lam_context *context, const void *state, void *out,
                              tsp_metric metric) {
    const near_tsp *self = context->data;
    const int32_t n = self->cities.n;
    const double allowance = context->allowance;
    const uint64_t choices = lam_bits(&context->rng);
    const view from = {state, n, next_position(context, n), (int32_t)(choices & 2) - 1};
    const int32_t t1 = city_at(from, -1), t2 = city_at(from, 0), after = city_at(from, 1);
    const double first_edge = DISTANCE(t1, t2);

    const candidate *near = near_to(self, t2);
    uint32_t count = (uint32_t)self->near_count;
    uint32_t k = (uint32_t)((choices >> 32) * count >> 32);
    for (int skip = 0; skip < 2; skip++) {
        k += (near[k].city == t1) | (near[k].city == after);
        k = k == count ? 0 : k;
    }
    candidate t3 = near[k];
    if (first_edge > near[count - 1].distance) {
        int32_t far = trade_long_edge(context, t2, choices >> 8);
        if ((choices & 8) && far != t1 && far != t2 && far != after)
            t3 = (candidate){DISTANCE(t2, far), far};
    }
    const int32_t r3 = rank_of(from, t3.city), t4 = city_at(from, r3 - 1);
    const double joined = t3.distance - first_edge, opened = joined - DISTANCE(t3.city, t4);

    near_move *move = out;
    move->links = 0;
    move->cuts = (reconnection){from.origin, {r3, 0}, (int16_t)from.direction, 1};
    double best = opened + DISTANCE(t4, t1);
    if (joined <= allowance && best > allowance) {
        double other = joined - DISTANCE(t3.city, city_at(from, r3 + 1));
        extend_cycle(self, metric, from, r3, other, allowance, &best, &move->cuts);
        if (best > allowance)
            best = lam__min(follow_chain(self, metric, from, r3, opened, allowance, move), best);
    }
    if (n > CHEAP_REWRITE && best <= allowance) {
        int32_t rewritten = rewritten_by(move, n);
        if (rewritten > CHEAP_REWRITE &&
            lam_below(&context->rng, (uint32_t)rewritten) >= CHEAP_REWRITE)
            return INFINITY;
    }
    return if_allowed(self, best);
}

LAM__INLINE double propose(lam_context *context, const void *state, void *move) {
    return propose_in(context, state, move, ((const tsp *)context->data)->metric);
}

#define LAM_LOOP euclidean_loop
#define LAM_LOOP_PROPOSE(context, state, move) propose_in(context, state, move, TSP_EUCLIDEAN_2D)
#define LAM_LOOP_APPLY near_tsp_apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

#define LAM_LOOP rounded_loop
#define LAM_LOOP_PROPOSE(context, state, move) propose_in(context, state, move, TSP_EUC_2D)
#define LAM_LOOP_APPLY near_tsp_apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

#define LAM_LOOP any_loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY near_tsp_apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

static uint64_t loop(lam__walk *walk, uint64_t count) {
    tsp_metric metric = ((const tsp *)walk->context.data)->metric;
    if (metric == TSP_EUCLIDEAN_2D)
        return euclidean_loop(walk, count);
    return metric == TSP_EUC_2D ? rounded_loop(walk, count) : any_loop(walk, count);
}

const lam_problem lam_tsp_near = {NEAR_TSP, LAM_INLINED(loop), .propose = propose};
