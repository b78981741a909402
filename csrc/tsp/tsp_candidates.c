#include "tsp_candidates.h"

void near_tsp_create(lam_setup *setup) {
    size_t length = 0;
    const tsp *cities = tsp_create(setup);
    const int32_t *near = setup->array(setup, "near", LAM_INT32, &length);
    const int32_t *tour = setup->array(setup, "tour", LAM_INT32, NULL);
    const double steepest = setup->number(setup, "steepest");
    candidate *candidates = setup->allocate(setup, length, sizeof *candidates);
    near_tsp *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    size_t count = length / (size_t)cities->n;
    for (size_t k = 0; k < length; k++)
        candidates[k] = (candidate){
            tsp_distance(cities, cities->metric, (int32_t)(k / count), near[k]), near[k]};
    *self = (near_tsp){*cities, candidates, (int32_t)count, tour, steepest};
    setup->data = self;
    setup->state_size *= 2;
    setup->move_size = sizeof(near_move);
    setup->scratch_size = sizeof(near_scratch);
}

void near_tsp_initial(lam_context *context, void *state) {
    const near_tsp *self = context->data;
    memcpy(state, self->first_tour, (size_t)self->cities.n * sizeof(int32_t));
}

void near_tsp_prepare(lam_context *context, void *state) {
    const near_scratch *scratch = context->scratch;
    const int32_t n = ((const tsp *)context->data)->n;
    int outside = (uint32_t)scratch->cursor >= (uint32_t)n;
    for (int k = 0; k < LONG_EDGES; k++)
        outside |= (uint32_t)scratch->long_edge_end[k] >= (uint32_t)n;
    if (outside)
        context->error = lam_bad_scratch;
    tour_index(state, n);
}

void near_tsp_apply(lam_context *context, void *state, const void *move) {
    const near_move *chosen = move;
    const int32_t n = ((const tsp *)context->data)->n;
    reconnection frame = chosen->cuts;
    if (!chosen->links)
        tour_reconnect(state, n, &frame);
    for (int32_t k = 0; k < chosen->links; k++) {
        int32_t prefix = chosen->prefix[k];
        if (2 * prefix <= n) {
            tour_reverse_path(state, n, &frame, 0, prefix);
            continue;
        }
        /* Reversing the rest instead leaves the path running the other way, from its new head. */
        tour_reverse_path(state, n, &frame, prefix, n - prefix);
        frame.origin = tour_wrap(frame.origin + (prefix - 1) * frame.direction, n);
        frame.direction = (int16_t)-frame.direction;
    }
}
