/* An asymmetric matrix: two neighbouring paths change places, and nothing is reversed.
 * Arcs a-b, c-d and e-f, in the tour's order, give way to a-d, e-b and c-f. */
#include "tsp_candidates.h"

#define ARC(from, to) tsp_distance(&self->cities, self->cities.metric, from, to)

/* Draws d near a, and then takes the best f near c, or a random one. Needs three cities. */
LAM__INLINE double propose(lam_context *context, const void *state, void *out) {
    const near_tsp *self = context->data;
    const int32_t n = self->cities.n;
    const view from = {state, n, next_position(context, n), 1};
    const int32_t a = city_at(from, -1), b = city_at(from, 0);
    uint64_t choices = lam_bits(&context->rng);

    int32_t d = near_to(self, a)[lam_below(&context->rng, (uint32_t)self->near_count)].city;
    if (LAM__RARELY(d == b || choices % 16 == 0))
        d = city_at(from, 1 + (int32_t)lam_below(&context->rng, (uint32_t)n - 2));
    const int32_t rank_d = rank_of(from, d), c = city_at(from, rank_d - 1);
    const double opened = (ARC(a, d) - ARC(a, b)) - ARC(c, d);

    int32_t best_rank = rank_d + 1 + (int32_t)lam_below(&context->rng, (uint32_t)(n - 1 - rank_d));
    int32_t e = city_at(from, best_rank - 1), f = city_at(from, best_rank);
    double best = opened + ARC(c, f) + (ARC(e, b) - ARC(e, f));
    const candidate *near = near_to(self, c);
    for (int32_t k = 0; k < self->near_count && best > context->allowance; k++) {
        int32_t rank_f = rank_of(from, f = near[k].city);
        if (rank_f <= rank_d)
            continue;
        e = city_at(from, rank_f - 1);
        double delta = opened + near[k].distance + (ARC(e, b) - ARC(e, f));
        if (delta < best) {
            best = delta;
            best_rank = rank_f;
        }
    }
    near_move *move = out;
    move->links = 0;
    move->cuts = (reconnection){from.origin, {rank_d, best_rank - rank_d}, 1, 7};
    return if_allowed(self, best);
}

#define LAM_LOOP loop
#define LAM_LOOP_PROPOSE propose
#define LAM_LOOP_APPLY near_tsp_apply
#define LAM__LOOP_TRUSTED
#define LAM__LOOP_WHOLE_COST 0
#include "lamanneal/loop.h"

const lam_problem lam_tsp_directed = {NEAR_TSP, LAM_INLINED(loop), .propose = propose};
