/* Each entry is one of 0..k-1, in no order. A move changes one entry, or swaps two.
 * Arguments: `n`, and `k`, which is one number or one for each entry. */
#include "space.h"

typedef struct choices {
    lam_space space;
    const int64_t *k;
    size_t stride; /* 0 if all entries share their k */
} choices;

static void create(lam_setup *setup) {
    size_t n = (size_t)setup->number(setup, "n"), count = 0;
    const int64_t *k = setup->array(setup, "k", LAM_INT64, &count);
    choices *self = lam_space_create(setup, sizeof *self, n, LAM_INT64);
    if (!self)
        return;
    self->k = k, self->stride = count > 1;
    self->space.free = setup->allocate(setup, n, sizeof *self->space.free);
    for (uint32_t i = 0; self->space.free && i < n; i++)
        if (k[i * self->stride] > 1)
            self->space.free[self->space.free_count++] = i;
}

LAM__INLINE uint32_t k_of(const choices *self, size_t entry) {
    return (uint32_t)self->k[entry * self->stride];
}

static void initial(lam_context *context, void *state) {
    const choices *self = context->data;
    for (size_t i = 0; i < self->space.n; i++)
        ((int64_t *)state)[i] = lam_below(&context->rng, k_of(self, i));
}

/* Needs an entry with two choices. */
static double propose(lam_context *context, const void *state, void *move) {
    const choices *self = context->data;
    const int64_t *old = state;
    int64_t *next = move;
    lam_space_copy(context, next, old);
    /* One move in three is a swap. Its tries are independent, so it is as likely as its reverse. */
    const int swaps = self->space.free_count > 1 && lam_below(&context->rng, 3) == 0;
    uint32_t i = lam_space_pick_free(context), j = i;
    for (int tries = 0; swaps && tries < 8 && old[i] == old[j]; tries++)
        i = lam_space_pick_free(context), j = lam_space_pick_free(context);
    if (!swaps) {
        int64_t other = lam_below(&context->rng, k_of(self, i) - 1);
        next[i] = other + (other >= old[i]);
    } else if (old[j] < k_of(self, i) && old[i] < k_of(self, j)) {
        next[i] = old[j];
        next[j] = old[i];
    }
    return lam_space_cost(context, next);
}

const lam_problem lam_choices_space = {LAM_SPACE, .create = create, .initial = initial,
                                       .propose = propose};
