#include "tsp.h"

tsp *tsp_create(lam_setup *setup) {
    size_t length = 0, is_open = 0;
    tsp *self = setup->allocate(setup, 1, sizeof *self);
    const double *values = setup->array(setup, "values", LAM_FLOAT64, &length);
    double metric = setup->number(setup, "metric"), n = setup->number(setup, "n");
    const int32_t *ends = setup->array(setup, "ends", LAM_INT32, &is_open);
    if (setup->error)
        return NULL;
    *self = (tsp){(tsp_metric)metric, (tsp_metric)metric, (int32_t)n, 0, values, -1, -1};
    self->dimensions = self->n ? (int32_t)(length / (size_t)self->n) : 0;
    if (is_open) {
        self->metric = TSP_WITH_GAP;
        self->n++;
        self->first = ends[0];
        self->last = ends[1];
    }
    setup->data = self;
    setup->x_length = (size_t)self->n;
    setup->x_type = LAM_INT32;
    setup->state_size = (size_t)self->n * sizeof(int32_t);
    return self;
}

static void move_to(int32_t *tour, int32_t city, int32_t position) {
    int32_t at = 0;
    while (tour[at] != city)
        at++;
    tour[at] = tour[position];
    tour[position] = city;
}

void tsp_shuffle(lam_context *context, void *state) {
    const tsp *self = context->data;
    lam_shuffled(&context->rng, state, (uint32_t)self->n);
    if (self->metric == TSP_WITH_GAP)
        move_to(state, self->n - 1, self->n - 1);
    if (self->first >= 0)
        move_to(state, self->first, 0);
    if (self->last >= 0)
        move_to(state, self->last, self->n - 2);
}

/* Summed from city 0, so that every rotation of a tour has the same cost to the last bit. */
double tsp_cost(lam_context *context, const void *state) {
    const tsp *self = context->data;
    const int32_t *tour = state;
    if (self->n < 2)
        return 0;
    int32_t at = 0;
    while (tour[at] != 0)
        at++;
    double length = 0;
    for (int32_t edges = 0; edges < self->n; edges++) {
        int32_t next = at + 1 == self->n ? 0 : at + 1;
        length += tsp_length(self, tour[at], tour[next]);
        at = next;
    }
    return length;
}
