/* Orders of 0..n-1. Arguments: `n`, and `moves`: the kinds to draw from, each equally likely. */
#include "space.h"

enum { SWAP, INSERTION, REVERSAL };

typedef struct permutations {
    lam_space space;
    const int32_t *kinds;
    size_t kind_count;
} permutations;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n");
    permutations *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (self)
        self->kinds = setup->array(setup, "moves", LAM_INT32, &self->kind_count);
}

static void initial(lam_context *context, void *state) {
    const lam_space *self = context->data;
    int64_t *order = state;
    for (size_t i = 0; i < self->n; i++) {
        uint32_t other = lam_below(&context->rng, (uint32_t)i + 1);
        order[i] = order[other];
        order[other] = (int64_t)i;
    }
}

/* Needs two items. */
static double propose(lam_context *context, const void *state, void *move) {
    const permutations *self = context->data;
    const int64_t *old = state;
    int64_t *next = move;
    uint32_t from = lam_below(&context->rng, (uint32_t)self->space.n);
    uint32_t to = lam_below(&context->rng, (uint32_t)self->space.n - 1);
    to += to >= from;
    uint32_t low = from < to ? from : to, high = from < to ? to : from;

    lam_space_copy(context, next, old);
    switch (self->kinds[lam_below(&context->rng, (uint32_t)self->kind_count)]) {
    case SWAP:
        next[from] = old[to];
        break;
    case INSERTION:
        memcpy(next + low + (to < from), old + low + (from < to), (high - low) * sizeof *old);
        break;
    default:
        for (uint32_t i = low; i <= high; i++)
            next[i] = old[low + high - i];
    }
    next[to] = old[from];
    return lam_space_cost(context, next);
}

const lam_problem lam_permutations_space = {LAM_SPACE, .create = create, .initial = initial,
                                            .propose = propose};
