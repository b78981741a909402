/* Reads the fused blocks of a program. */
#include "fused_block.h"

fused_state fused_place_state(const fused_block *self, model_arena *arena) {
    fused_state state;
    state.inputs = model_take(arena, (1 + LANES) * self->input_count, sizeof *state.inputs);
    state.arrays = model_take(arena, self->array_count * self->formula.stride, sizeof(double));
    state.tiles = model_take(arena, self->tile_count * TILE, sizeof *state.tiles);
    state.totals = model_take(arena, self->row_count, sizeof *state.totals);
    state.results = model_take(arena, self->formula.step_count, sizeof *state.results);
    return state;
}

static void index_rows(fused_block *self, lam_setup *setup) {
    if (self->row_count == 1 && self->reduction <= SUM_OF_REALS)
        return;
    if (!(self->row_of = setup->allocate(setup, self->entry_count, sizeof *self->row_of)))
        return;
    memset(self->row_of, -1, self->entry_count * sizeof *self->row_of);
    for (size_t row = 0; row < self->row_count; row++)
        for (int32_t entry = self->row_spans[2 * row]; entry < self->row_spans[2 * row + 1];)
            self->row_of[entry++] = (int32_t)row;
}

static void read_sources(fused_block *self, lam_setup *setup, const char *owner) {
    static const source_kind *const kinds[] = {&product_source, &nearest_source};
    const int64_t *rows = fused_argument(setup, owner, "sources", LAM_INT64, &self->source_count);
    self->sources = setup->allocate(setup, self->source_count /= 2, sizeof *self->sources);
    for (size_t k = 0; !setup->error && k < self->source_count; k++) {
        char name[64];
        snprintf(name, sizeof name, "%s.%lu", owner, (unsigned long)k);
        const source_kind *kind = kinds[rows[2 * k] != 0];
        self->sources[k] = (fused_source){kind, kind->create(setup, name), (size_t)rows[2 * k + 1]};
    }
}

static void read_block(fused_block *self, model_program *program, lam_setup *setup) {
    const fused_name own = fused_name_of(program, self->node);
    const char *name = own.text;
    formula *of = &self->formula;
    of->steps = fused_argument(setup, name, "steps", LAM_INT64, &of->step_count);
    of->step_count /= sizeof(formula_step) / sizeof(int64_t);
    of->indices = fused_argument(setup, name, "indices", LAM_INT32, NULL);
    of->numbers = fused_argument(setup, name, "numbers", LAM_FLOAT64, NULL);
    of->stride = fused_number(setup, name, "stride");
    self->row_spans = fused_argument(setup, name, "row_spans", LAM_INT32, &self->row_count);
    self->row_count /= 2;
    self->entry_count = fused_number(setup, name, "entries");
    self->tile_count = fused_number(setup, name, "tiles");
    self->array_count = fused_number(setup, name, "arrays");
    self->has_running = fused_number(setup, name, "has_running") != 0;
    self->can_give_up = fused_number(setup, name, "is_nonnegative") != 0;
    self->is_line = fused_number(setup, name, "is_line") != 0;
    self->reduction = (fused_reduction)fused_number(setup, name, "reduction");
    self->inputs = program->term_nodes + program->term_starts[self->node];
    self->input_count = model_input_count(program, self->node);
    of->input_count = self->input_count;
    self->run = formula_best_runner();
    self->add_terms = fused_best_adder(self->reduction);
    read_sources(self, setup, name);
    if (!setup->error)
        fused_index_touches(self, setup);
    if (!setup->error)
        index_rows(self, setup);
    if (!setup->error)
        fused_prepare_reverse(self, program, setup);
    model_arena size = {NULL, 0};
    fused_place_state(self, &size);
    self->place = program->array_bytes;
    program->array_bytes += size.size;
}

void *fused_create(model_program *program, lam_setup *setup) {
    fused_blocks *self = setup->allocate(setup, 1, sizeof *self);
    model_node *nodes = program->nodes;
    if (!self || !(self->all = model_number_nodes(program, OP_FUSED, &self->count,
                                                  sizeof(fused_block), setup)))
        return NULL;
    for (size_t id = 0; id < program->count && !setup->error; id++)
        if (nodes[id].op == OP_FUSED) {
            self->all[nodes[id].c].node = id;
            read_block(&self->all[nodes[id].c], program, setup);
        } else if (nodes[id].op == OP_REDUCED) {
            fused_block *block = &self->all[nodes[nodes[id].b].c];
            block->first_row = block->first_row ? block->first_row : id;
        }
    return self;
}
