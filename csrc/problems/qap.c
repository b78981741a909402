#include "qap.h"

static int is_symmetric(const double *matrix, size_t n) {
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < i; k++)
            if (matrix[i * n + k] != matrix[k * n + i])
                return 0;
    return 1;
}

qap_matrices qap_read(lam_setup *setup) {
    qap_matrices given = {.n = (size_t)setup->number(setup, "n")};
    given.flow = setup->array(setup, "flow", LAM_FLOAT64, NULL);
    given.distance = setup->array(setup, "distance", LAM_FLOAT64, NULL);
    if (setup->error)
        return given;
    given.even_flow = is_symmetric(given.flow, given.n);
    given.even_distance = is_symmetric(given.distance, given.n);
    setup->move_size = setup->scratch_size = sizeof(swap);
    setup->x_length = given.n;
    setup->x_type = LAM_INT32;
    return given;
}

void qap_initial(lam_context *context, void *state) {
    lam_shuffled(&context->rng, state, (uint32_t)((const qap_matrices *)context->data)->n);
}

double qap_cost(lam_context *context, const void *state) {
    const qap_matrices *self = context->data;
    const int32_t *place = state;
    double sum = 0;
    for (size_t i = 0; i < self->n; i++) {
        const double *distances = self->distance + (size_t)place[i] * self->n;
        for (size_t k = 0; k < self->n; k++)
            sum += self->flow[i * self->n + k] * distances[place[k]];
    }
    return sum;
}

void qap_check_scratch(lam_context *context) {
    const uint64_t cursor = *(const uint64_t *)context->scratch;
    const uint32_t first = (uint32_t)(cursor >> 32), second = (uint32_t)cursor;
    const size_t n = ((const qap_matrices *)context->data)->n;
    if (first > second || (second && second >= n))
        context->error = lam_bad_scratch;
}
