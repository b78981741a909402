#include "tsp.h"

tsp *tsp_create(lam_setup *setup) {
    size_t length = 0;
    tsp *self = setup->allocate(setup, 1, sizeof *self);
    const double *values = setup->array(setup, "values", LAM_FLOAT64, &length);
    double metric = setup->number(setup, "metric"), n = setup->number(setup, "n");
    if (setup->error)
        return NULL;
    *self = (tsp){.metric = (tsp_metric)metric, .n = (int32_t)n, .values = values};
    self->dimensions = self->n ? (int32_t)(length / (size_t)self->n) : 0;
    setup->data = self;
    setup->x_length = (size_t)self->n;
    setup->x_type = LAM_INT32;
    setup->state_size = (size_t)self->n * sizeof(int32_t);
    return self;
}

void tsp_shuffle(lam_context *context, void *state) {
    lam_shuffled(&context->rng, state, (uint32_t)((const tsp *)context->data)->n);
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
        length += tsp_distance(self, self->metric, tour[at], tour[next]);
        at = next;
    }
    return length;
}
