#include "tsp_candidates.h"

void near_tsp_create(lam_setup *setup) {
    size_t length = 0;
    const tsp *cities = tsp_create(setup);
    const int32_t *near = setup->array(setup, "near", LAM_INT32, &length);
    const int32_t *tour = setup->array(setup, "tour", LAM_INT32, NULL);
    candidate *candidates = setup->allocate(setup, length, sizeof *candidates);
    near_tsp *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return;
    size_t count = length / (size_t)cities->n;
    for (size_t k = 0; k < length; k++)
        candidates[k] = (candidate){
            tsp_distance(cities, cities->metric, (int32_t)(k / count), near[k]), near[k]};
    *self = (near_tsp){*cities, candidates, (int32_t)count, tour};
    setup->data = self;
    setup->state_size *= 2;
    setup->move_size = sizeof(reconnection);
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
    tour_reconnect(state, ((const tsp *)context->data)->n, move);
}
