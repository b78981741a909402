/* The cells that moves work on, and a random state of them. */
#include "families.h"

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
    self.items = setup->array(setup, "items", LAM_INT32, NULL);
    self.is_permuted = setup->array(setup, "is_permuted", LAM_UINT8, NULL);
    self.subset_sizes = setup->array(setup, "subset_sizes", LAM_INT32, NULL);
    self.near = setup->array(setup, "near", LAM_INT32, NULL);
    self.barred = setup->array(setup, "barred", LAM_UINT8, NULL);
    self.chains = setup->array(setup, "chains", LAM_INT32, NULL);
    self.low = copy_of(setup, "cell_low", &self.cells);
    self.high = copy_of(setup, "cell_high", &self.cells);
    self.banned = setup->allocate(setup, self.cells, sizeof *self.banned);
    self.block_of = setup->allocate(setup, self.cells, sizeof *self.block_of);
    self.table_of = setup->allocate(setup, self.cells, sizeof *self.table_of);
    self.kind_count /= sizeof(move_kind) / sizeof(int64_t);
    self.block_count /= sizeof(model_block) / sizeof(int64_t);
    if (setup->error)
        return self;
    for (const move_kind *kind = self.kinds; kind < self.kinds + self.kind_count; kind++)
        if (model_is_large(kind) && (size_t)kind->parameter > self.most_values)
            self.most_values = (size_t)kind->parameter;
    for (const move_kind *kind = self.kinds; kind < self.kinds + self.kind_count; kind++) {
        self.has_favored |= kind->is_favored != 0;
        self.has_critical |= kind->type == MOVE_SHIFT_CRITICAL;
    }
    memset(self.block_of, -1, self.cells * sizeof *self.block_of);
    memset(self.table_of, -1, self.cells * sizeof *self.table_of);
    for (int32_t number = 0; (size_t)number < self.block_count; number++) {
        const model_block *block = &self.blocks[number]; /* a pool comes before its variables */
        for (int64_t k = block->first; k < block->first + block->count; k++) {
            self.table_of[self.members[k]] = number;
            if (!block->is_in_pool && !block->list_count)
                self.block_of[self.members[k]] = number;
        }
    }
    return self;
}

uint32_t model_any_block(const model_moves *self, const move_kind *kind, lam_rng *rng) {
    const model_block *first = self->blocks + kind->first_block, *last = first + kind->blocks - 1;
    const int64_t member =
        first->first + lam_below(rng, (uint32_t)(last->first + last->count - first->first));
    return first == last ? 0
                         : (uint32_t)(self->table_of[self->members[member]] - kind->first_block);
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
        if (block->list_count)
            move_deal_items(block, rng, x);
        for (uint32_t k = 0; k < block->count && !block->is_in_pool && !block->list_count; k++) {
            if (self->is_permuted[number] || ones >= 0) {
                const int32_t other = cells[lam_below(rng, k + 1)];
                x[cells[k]] = x[other];
                x[other] = ones >= 0 ? (int32_t)k < ones : self->items[block->first + k];
            } else {
                x[cells[k]] = any_value(self, rng, (size_t)cells[k], (int)block->is_real);
            }
        }
    }
    for (size_t cell = 0; self->links && cell < self->cells; cell++)
        if (self->links[cell].bit >= 0)
            x[cell] = model_within_link(&self->links[cell], x[self->links[cell].bit], x[cell]);
}
