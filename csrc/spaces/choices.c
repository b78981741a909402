/* Each entry is one of 0..k-1, in no order. A move changes one entry, or swaps two.
 * Arguments: `n` and `k`. */
#include "space.h"

typedef struct choices {
    lam_space space;
    uint32_t k;
} choices;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n");
    choices *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (self)
        self->k = (uint32_t)setup->number(setup, "k");
}

static void initial(lam_context *context, void *state) {
    const choices *self = context->data;
    for (size_t i = 0; i < self->space.n; i++)
        ((int64_t *)state)[i] = lam_below(&context->rng, self->k);
}

/* Needs an entry, and two choices. */
static double propose(lam_context *context, const void *state, void *move) {
    const choices *self = context->data;
    const int64_t *old = state;
    int64_t *next = move;
    const uint32_t n = (uint32_t)self->space.n;
    lam_space_copy(context, next, old);
    /* One move in three is a swap. Its tries are independent, so it is as likely as its reverse. */
    const int swaps = n > 1 && lam_below(&context->rng, 3) == 0;
    uint32_t i = lam_below(&context->rng, n), j = i;
    for (int tries = 0; swaps && tries < 8 && old[i] == old[j]; tries++)
        i = lam_below(&context->rng, n), j = lam_below(&context->rng, n);
    if (swaps) {
        next[i] = old[j];
        next[j] = old[i];
    } else {
        int64_t other = lam_below(&context->rng, self->k - 1);
        next[i] = other + (other >= old[i]);
    }
    return lam_space_cost(context, next);
}

const lam_problem lam_choices_space = {LAM_SPACE, .create = create, .initial = initial,
                                       .propose = propose};
