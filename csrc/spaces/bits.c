/* Zeros and ones; a move flips one. Argument: `n`. */
#include "space.h"

static void create(lam_setup *setup) {
    lam_space_create(setup, sizeof(lam_space), (size_t)setup->number(setup, "n"), LAM_INT64);
}

static void initial(lam_context *context, void *state) {
    const lam_space *self = context->data;
    for (size_t i = 0; i < self->n; i++)
        ((int64_t *)state)[i] = (int64_t)(lam_bits(&context->rng) >> 63);
}

static double propose(lam_context *context, const void *state, void *move) {
    const lam_space *self = context->data;
    lam_space_copy(context, move, state);
    ((int64_t *)move)[lam_below(&context->rng, (uint32_t)self->n)] ^= 1;
    return lam_space_cost(context, move);
}

const lam_problem lam_bits_space = {LAM_SPACE, .create = create, .initial = initial,
                                    .propose = propose};
