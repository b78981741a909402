/* Reads a recurrence from the compiler's arrays, and lays out its memory. */
#include "fused.h"
#include "recurrence.h"

static void read_formula(recurrence *self, const char *name, lam_setup *setup) {
    size_t entries = 0;
    self->op = fused_argument(setup, name, "op", LAM_UINT8, NULL);
    self->sources = fused_argument(setup, name, "sources", LAM_INT32, NULL);
    self->weights = fused_argument(setup, name, "weights", LAM_FLOAT64, NULL);
    self->options = fused_argument(setup, name, "options", LAM_INT32, NULL);
    self->option_spans = fused_argument(setup, name, "option_spans", LAM_INT32, NULL);
    self->numbers = fused_argument(setup, name, "numbers", LAM_FLOAT64, NULL);
    self->tables = fused_argument(setup, name, "tables", LAM_FLOAT64, &entries);
    self->last_in_tables = (double)entries - 1;
    self->sign = 1, self->peak = -1;
    for (int32_t vertex = 0; vertex < self->size && !setup->error; vertex++) {
        if (!recurrence_is_choice(self, vertex))
            continue;
        const int op = self->op[self->sources[self->read_starts[vertex]]];
        self->chooses_by_entries |= op != OP_VARIABLE && op != OP_CONSTANT;
    }
}

static void read_paths(recurrence *self, const model_program *program, const char *name,
                       lam_setup *setup) {
    self->sign = fused_number(setup, name, "is_shortest") ? -1 : 1;
    self->peak = self->size > self->origin + 1 ? self->origin + 1 : -1;
    self->ends = fused_argument(setup, name, "ends", LAM_FLOAT64, NULL);
    self->is_fixed = setup->allocate(setup, (size_t)self->read_count + 1, 1);
    for (int32_t read = 0; self->is_fixed && read < self->read_count; read++)
        self->is_fixed[read] = program->nodes[self->inputs[TERMS_A_READ * read]].op == OP_CONSTANT;
}

static void create_one(recurrence *self, model_program *program, lam_setup *setup) {
    const fused_name name = fused_name_of(program, self->node);
    size_t starts = 0;
    self->read_starts = fused_argument(setup, name.text, "read_starts", LAM_INT32, &starts);
    self->outputs = fused_argument(setup, name.text, "outputs", LAM_INT32, &self->output_count);
    self->origin = (int32_t)fused_number(setup, name.text, "origin");
    self->inputs = program->term_nodes + program->term_starts[self->node];
    self->input_count = model_input_count(program, self->node);
    self->entry_of = setup->allocate(setup, starts, sizeof *self->entry_of);
    self->used_outputs = setup->allocate(setup, starts, sizeof *self->used_outputs);
    if (setup->error)
        return;
    self->size = (int32_t)starts - 1, self->read_count = self->read_starts[self->size];
    if (fused_number(setup, name.text, "is_formula"))
        read_formula(self, name.text, setup);
    else
        read_paths(self, program, name.text, setup);
    model_arena arena = {NULL, self->arrays = (program->array_bytes + 63) / 64 * 64};
    recurrence_values_at(self, &arena);
    program->array_bytes = arena.size;
    program->reverse_room = program->reverse_room > starts ? program->reverse_room : starts;
}

void *recurrence_create(model_program *program, lam_setup *setup) {
    recurrences *self = setup->allocate(setup, 1, sizeof *self);
    if (!self || !(self->all = model_number_nodes(program, OP_RECURRENCE, &self->count,
                                                  sizeof(recurrence), setup)))
        return NULL;
    for (size_t id = program->count; id-- && !setup->error;) {
        const model_node *node = &program->nodes[id];
        if (node->op == OP_ENTRY)
            self->all[program->nodes[node->b].c].first_entry = id;
        if (node->op != OP_RECURRENCE)
            continue;
        self->all[node->c].node = id;
        create_one(&self->all[node->c], program, setup);
    }
    return self;
}

void recurrence_settle(model_program *program) {
    const recurrences *all = program->data[OP_RECURRENCE];
    for (recurrence *self = all->all; self < all->all + all->count; self++) {
        memset(self->entry_of, -1, (size_t)self->size * sizeof *self->entry_of);
        for (size_t k = 0; k < self->output_count; k++) {
            model_node *entry = &program->nodes[self->first_entry + k];
            entry->traits |= model_is_used(entry) ? 0 : NODE_UNTRACKED;
            if (model_is_used(entry))
                self->entry_of[self->used_outputs[self->used_count++] = self->outputs[k]] =
                    (int32_t)(self->first_entry + k);
        }
    }
}

static recurrence_memory place_one(const recurrence *of, model_arena *arena) {
    const size_t size = (size_t)of->size, reads = (size_t)of->read_count;
    recurrence_memory self = {.of = of};
    self.rank = model_take(arena, size, sizeof *self.rank);
    self.first_read_of = model_take(arena, size, sizeof *self.first_read_of);
    network_link *links = model_take(arena, reads + 1, sizeof *links);
    self.links = links ? links + 1 : NULL; /* the one before takes what is written to none */
    self.kept_values = model_take(arena, size, sizeof *self.kept_values);
    self.kept_reads = model_take(arena, reads, sizeof *self.kept_reads);
    self.kept_ranks = model_take(arena, size, sizeof *self.kept_ranks);
    self.tails = model_take(arena, size, sizeof *self.tails);
    listed_set *const of_vertices[] = {&self.changed_values, &self.changed_ranks, &self.ahead,
                                       &self.behind, &self.stale_tails};
    for (size_t k = 0; k < sizeof of_vertices / sizeof *of_vertices; k++)
        *of_vertices[k] = listed_set_place(arena, size);
    self.changed_reads = listed_set_place(arena, reads);
    self.loose = listed_set_place(arena, reads);
    self.heard = listed_set_place(arena, of->input_count);
    self.queue = sorted_set_place(arena, size);
    self.unpublished = sorted_set_place(arena, size);
    self.freed = sorted_set_place(arena, size);
    return self;
}

void *recurrence_place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    const recurrences *all = program->data[OP_RECURRENCE];
    recurrence_memory *memories = model_take(arena, all->count, sizeof *memories);
    for (size_t k = 0; k < all->count; k++) {
        const recurrence_memory placed = place_one(&all->all[k], arena);
        if (memories)
            memories[k] = placed;
    }
    return memories;
}
