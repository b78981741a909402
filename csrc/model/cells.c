/* The cells that moves work on, and a random state of them. */
#include "moves.h"

static double *copy_of(lam_setup *setup, const char *name, size_t *count) {
    const double *given = setup->array(setup, name, LAM_FLOAT64, count);
    double *copy = setup->allocate(setup, *count, sizeof *copy);
    return setup->error ? NULL : memcpy(copy, given, *count * sizeof *copy);
}

model_moves model_moves_create(lam_setup *setup) {
    model_moves self = {0};
    self.kinds = setup->array(setup, "kinds", LAM_INT64, &self.kind_count);
    self.blocks = setup->array(setup, "blocks", LAM_INT64, &self.block_count);
    self.members = setup->array(setup, "members", LAM_INT32, &self.member_count);
    self.is_permuted = setup->array(setup, "is_permuted", LAM_UINT8, NULL);
    self.subset_sizes = setup->array(setup, "subset_sizes", LAM_INT32, NULL);
    self.low = copy_of(setup, "cell_low", &self.cells);
    self.high = copy_of(setup, "cell_high", &self.cells);
    self.banned = setup->allocate(setup, self.cells, sizeof *self.banned);
    self.block_of = setup->allocate(setup, self.cells, sizeof *self.block_of);
    self.kind_count /= sizeof(move_kind) / sizeof(int64_t);
    self.block_count /= sizeof(model_block) / sizeof(int64_t);
    if (!setup->error && self.kind_count > MOST_KINDS)
        setup->error = "there are too many kinds of move";
    if (setup->error)
        return self;
    memset(self.block_of, -1, self.cells * sizeof *self.block_of);
    for (size_t number = 0; number < self.block_count; number++)
        for (int64_t k = 0; k < self.blocks[number].count; k++)
            self.block_of[self.members[self.blocks[number].first + k]] = (int32_t)number;
    return self;
}

/* Some value is always allowed. */
static double any_value(const model_moves *self, lam_rng *rng, size_t cell, int is_real) {
    const double low = self->low[cell], high = self->high[cell];
    double value;
    do {
        const double offset = lam_uniform(rng) * (high - low + !is_real);
        value = lam__min(low + (is_real ? offset : floor(offset)), high);
    } while (!model_is_allowed(self, cell, value));
    return value;
}

void model_draw_initial(const model_moves *self, lam_rng *rng, double *x) {
    memcpy(x, self->low, self->cells * sizeof *x);
    for (size_t number = 0; number < self->block_count; number++) {
        const model_block *block = &self->blocks[number];
        const int32_t *cells = self->members + block->first, ones = self->subset_sizes[number];
        for (uint32_t k = 0; k < block->count; k++) {
            if (self->is_permuted[number] || ones >= 0) {
                const int32_t other = cells[lam_below(rng, k + 1)];
                x[cells[k]] = x[other];
                x[other] = ones >= 0 ? (int32_t)k < ones : k;
            } else {
                x[cells[k]] = any_value(self, rng, (size_t)cells[k], (int)block->is_real);
            }
        }
    }
}
