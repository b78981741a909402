/* The fused kind: finds the entries that a proposal touches, and runs the formula over those. */
#include "fused_block.h"

/* In the evaluator's steps, as timed: to begin on a block or a step, and steps of entries for one.
 */
enum { BLOCK_WORK = 8, ENTRY_STEPS_A_WORK = 12, STEPS_TO_LIST_AN_ENTRY = 8 };

typedef struct runs {
    fused_run *all;
    uint32_t *touched, touched_count;
} runs;

static fused_state state_in(const fused_block *self, model_evaluation evaluation) {
    model_arena arena = {evaluation.arrays + self->place, 0};
    return fused_place_state(self, &arena);
}

LAM__INLINE const fused_block *block_of(const model_program *program, size_t id) {
    return &((const fused_blocks *)program->data[OP_FUSED])->all[program->nodes[id].c];
}

/* An edge's weight is the input's number. */
static void connect(model_program *program, size_t id) {
    const fused_block *self = block_of(program, id);
    for (size_t input = 0; !self->is_line && input < self->input_count; input++)
        model_listen(program, self->inputs[input], OP_FUSED, (uint32_t)program->nodes[id].c,
                     (double)input);
}

static void settle(model_program *program) {
    const fused_blocks *of = program->data[OP_FUSED];
    for (fused_block *self = of->all; self < of->all + of->count; self++) {
        const model_node *row = &program->nodes[self->first_row];
        self->can_give_up &= !self->row_of && !self->has_running && row->gain > 0 &&
                             !model_has_users(row) && program->low[self->first_row] == 0;
    }
}

static source_view view_of(const fused_run *run, size_t source) {
    const fused_block *self = run->block;
    const size_t at = self->sources[source].array * self->formula.stride;
    return (source_view){self->entry_count,
                         self->formula.stride,
                         run->proposed.inputs,
                         run->kept.inputs,
                         run->proposed.arrays + at,
                         run->kept.arrays + at,
                         run->changed,
                         run->changed_count,
                         run->source_memory ? run->source_memory[source] : NULL};
}

/* Works out the terms of a stretch of entries, or of a list. */
LAM__INLINE void work_out(const fused_block *self, const fused_state *into, const double *before,
                          const int32_t *entries, size_t regular, size_t first, size_t count) {
    formula_pass pass = {.entries = entries,
                         .regular = regular,
                         .first = first,
                         .inputs = into->inputs,
                         .arrays = into->arrays,
                         .arrays_before = before,
                         .tiles = into->tiles,
                         .results = into->results};
    for (pass.terms = into->arrays + first; count; pass.terms += TILE) {
        count -= pass.count = count < TILE ? count : TILE;
        self->run(&self->formula, &pass);
        if (!count)
            return;
        pass.first += TILE;
        pass.regular -= pass.regular < TILE ? pass.regular : TILE;
        pass.entries = entries ? pass.entries + TILE : NULL;
        pass.arrays_before = into->arrays;
    }
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++) {
        const fused_block *self = block_of(program, id);
        const fused_state state = state_in(self, into);
        const fused_run run = {.block = self, .kept = state, .proposed = state};
        for (size_t input = 0; input < self->input_count; input++)
            state.inputs[input] = into.values[self->inputs[input]].value;
        for (size_t k = 0; k < self->source_count; k++) {
            const source_view view = view_of(&run, k);
            self->sources[k].kind->evaluate(self->sources[k].data, &view);
        }
        work_out(self, &state, state.arrays, NULL, 0, 0, self->entry_count);
        for (size_t row = 0; row < self->row_count; row++) {
            state.totals[row] = fused_row_total(self, state.arrays, row);
            into.values[self->first_row + row].value = fused_row_value(self, &state.totals[row]);
            state.totals[row].lost = 0;
        }
    }
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    for (; id < end; id++) {
        const fused_state state = state_in(block_of(program, id), at);
        fused_reverse(block_of(program, id), &state, slopes);
    }
}

static fused_run place_run(const fused_block *self, model_arena *arena) {
    fused_run run = {.block = self, .proposed = fused_place_state(self, arena)};
    const size_t stride = self->formula.stride;
    run.changed = model_take(arena, self->input_count, sizeof *run.changed);
    run.is_changed = model_take(arena, self->input_count, 1);
    run.rows = model_take(arena, self->row_count, sizeof *run.rows);
    run.row_marks = model_take(arena, self->row_count, 1);
    run.entry_marks = model_take(arena, stride, 1);
    run.union_of_touches = model_take(arena, stride, sizeof *run.union_of_touches);
    run.other_touches = model_take(arena, stride, sizeof *run.other_touches);
    run.old_terms = model_take(arena, stride, sizeof *run.old_terms);
    run.source_memory = model_take(arena, self->source_count, sizeof *run.source_memory);
    for (size_t k = 0; k < self->source_count; k++) {
        void *memory = self->sources[k].kind->place(self->sources[k].data, stride, arena);
        if (memory)
            run.source_memory[k] = memory;
    }
    return run;
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)rounds;
    const fused_blocks *of = program->data[OP_FUSED];
    runs *self = model_take(arena, 1, sizeof *self), placed = {0};
    placed.all = model_take(arena, of->count, sizeof *placed.all);
    placed.touched = model_take(arena, of->count, sizeof *placed.touched);
    for (size_t number = 0; number < of->count; number++) {
        const fused_run run = place_run(&of->all[number], arena);
        if (self)
            placed.all[number] = run;
    }
    if (self)
        *self = placed;
    return self;
}

LAM__INLINE void propose_input(fused_run *run, int32_t input, double value) {
    double *copies = run->proposed.inputs + run->block->input_count + LANES * (size_t)input;
    run->proposed.inputs[input] = value;
    for (size_t lane = 0; lane < LANES; lane++)
        copies[lane] = value;
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    runs *self = evaluator->memory[OP_FUSED];
    fused_run *run = &self->all[edge->target];
    const int32_t input = (int32_t)edge->weight;
    if (value == old)
        return;
    if (!run->changed_count)
        self->touched[self->touched_count++] = edge->target;
    if (!run->is_changed[input])
        run->is_changed[run->changed[run->changed_count++] = input] = 1;
    propose_input(run, input, value);
    model_wake(evaluator, run->block->node);
    model_enlist(evaluator, OP_FUSED);
}

static void reorder(model_evaluator *evaluator, const model_move *move, const double *x) {
    runs *self = evaluator->memory[OP_FUSED];
    const size_t count = ((const fused_blocks *)evaluator->program->data[OP_FUSED])->count;
    for (fused_run *run = self->all; run < self->all + count; run++) {
        const fused_block *block = run->block;
        if (!block->is_line || move->first - (size_t)block->inputs[0] >= block->input_count)
            continue;
        run->first_place = move->first - (size_t)block->inputs[0], run->places = move->length;
        model_reorder_stretch(move, run->proposed.inputs + run->first_place);
        self->touched[self->touched_count++] = (uint32_t)(run - self->all);
        model_wake(evaluator, block->node);
        model_enlist(evaluator, OP_FUSED);
    }
    (void)x;
}

/* For a sum of terms that are never negative, and that only the objective reads. Whatever the other
 * terms do, it ends at least as far above zero as those that have been worked out. */
static int gives_up(model_evaluator *evaluator, fused_run *run) {
    const fused_block *self = run->block;
    const double gain = evaluator->program->nodes[self->first_row].gain;
    double least = 0;
    for (size_t done = 0; done < run->count; done += TILE) {
        const size_t count = run->count - done < TILE ? run->count - done : TILE;
        work_out(self, &run->proposed, NULL, run->entries ? run->entries + done : NULL,
                 run->regular > done ? run->regular - done : 0, run->first + done, count);
        double sums[LANES] = {0};
        const double *terms = run->proposed.arrays + run->first + done;
        FOR_EACH_LANE(k, count / LANES * LANES) sums[lane] += terms[k];
        least += gain * ((sums[0] + sums[1]) + (sums[2] + sums[3]));
        if (evaluator->delta + least > evaluator->hopeless) {
            evaluator->delta += least;
            evaluator->hopeless = -INFINITY; /* whatever the rest of its bucket takes off */
            run->count = done + count;
            return 1;
        }
    }
    return 0;
}

/* Whether a running value at the end of the stretch is not what it was. */
static int runs_on(const fused_run *run) {
    const fused_block *self = run->block;
    const size_t last = run->first + run->count - 1, stride = self->formula.stride;
    if (!run->count || last + 1 == self->entry_count)
        return 0;
    for (size_t at = stride + last; at < self->array_count * stride; at += stride)
        if (run->proposed.arrays[at] != run->kept.arrays[at])
            return 1;
    return 0;
}

/* Each round starts again from what was kept, with all the inputs that have changed so far. */
static void propose(model_evaluator *evaluator, fused_run *run) {
    const fused_block *self = run->block;
    for (size_t k = 0; k < self->source_count; k++) {
        const source_view view = view_of(run, k);
        evaluator->work += self->sources[k].kind->propose(self->sources[k].data, &view);
    }
    fused_find_entries(run);
    const size_t steps = self->formula.step_count, listed = run->entries ? run->count : 0;
    size_t passes = 1;
    if (!self->can_give_up || run->count <= TILE) {
        work_out(self, &run->proposed, run->kept.arrays, run->entries, run->regular, run->first,
                 run->count);
    } else if (gives_up(evaluator, run)) {
        evaluator->work += BLOCK_WORK + run->count * steps / ENTRY_STEPS_A_WORK +
                           listed * STEPS_TO_LIST_AN_ENTRY / 2 / ENTRY_STEPS_A_WORK;
        return;
    }
    if (self->has_running && runs_on(run)) {
        const size_t next = run->first + run->count;
        work_out(self, &run->proposed, run->proposed.arrays, NULL, 0, next,
                 self->entry_count - next);
        run->count = self->entry_count - run->first, passes++;
    }
    if (run->entries) {
        for (size_t k = 0; k < run->count; k++)
            run->old_terms[k] = run->kept.arrays[run->entries[k]];
        memset(run->old_terms + run->count, 0, LANES * sizeof *run->old_terms);
    }
    evaluator->work +=
        BLOCK_WORK + passes * steps / 2 +
        run->count * (steps + (run->entries ? STEPS_TO_LIST_AN_ENTRY : 1)) / ENTRY_STEPS_A_WORK;
    fused_update_rows(evaluator, run);
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (const runs *self = evaluator->memory[OP_FUSED]; at < end; at++) {
        evaluator->present.values[*at].queued = 0;
        propose(evaluator, &self->all[evaluator->program->nodes[*at].c]);
    }
}

/* Ends a proposal, after which the inputs of both states are those of `inputs`. */
LAM__INLINE void close_run(fused_run *run, const double *inputs) {
    for (; run->changed_count; run->changed_count--) {
        const int32_t input = run->changed[run->changed_count - 1];
        propose_input(run, input, run->kept.inputs[input] = inputs[input]);
        run->is_changed[input] = 0;
    }
    if (run->places)
        memcpy((inputs == run->kept.inputs ? run->proposed : run->kept).inputs + run->first_place,
               inputs + run->first_place, run->places * sizeof *inputs);
    run->places = 0;
    while (run->row_count)
        run->row_marks[run->rows[--run->row_count]] = 0;
}

static void keep_run(model_evaluator *evaluator, fused_run *run) {
    const fused_block *self = run->block;
    for (size_t k = 0; k < self->source_count; k++) {
        const source_view view = view_of(run, k);
        evaluator->work += self->sources[k].kind->keep(self->sources[k].data, &view);
    }
    for (size_t k = 0; run->entries && k < run->count; k++)
        run->kept.arrays[run->entries[k]] = run->proposed.arrays[k];
    for (size_t array = 0; !run->entries && array < self->array_count; array++) {
        const size_t at = array * self->formula.stride + run->first;
        memcpy(run->kept.arrays + at, run->proposed.arrays + at, run->count * sizeof(double));
    }
    for (size_t k = 0; k < run->row_count; k++)
        run->kept.totals[run->rows[k]] = run->proposed.totals[run->rows[k]];
    evaluator->work += self->array_count * run->count / ENTRY_STEPS_A_WORK;
    close_run(run, run->proposed.inputs);
}

static void keep(model_evaluator *evaluator) {
    for (runs *self = evaluator->memory[OP_FUSED]; self->touched_count;)
        keep_run(evaluator, &self->all[self->touched[--self->touched_count]]);
}

static void undo(model_evaluator *evaluator) {
    for (runs *self = evaluator->memory[OP_FUSED]; self->touched_count;) {
        fused_run *run = &self->all[self->touched[--self->touched_count]];
        close_run(run, run->kept.inputs);
    }
}

static void reset(model_evaluator *evaluator) {
    runs *self = evaluator->memory[OP_FUSED];
    const size_t count = ((const fused_blocks *)evaluator->program->data[OP_FUSED])->count;
    self->touched_count = 0;
    for (fused_run *run = self->all; run < self->all + count; run++) {
        const fused_block *block = run->block;
        run->kept = state_in(block, evaluator->present);
        close_run(run, run->kept.inputs);
        for (int32_t input = 0; (size_t)input < block->input_count; input++)
            propose_input(run, input, run->kept.inputs[input]);
        for (size_t k = 0; k < block->source_count; k++) {
            const source_view view = view_of(run, k);
            block->sources[k].kind->reset(block->sources[k].data, &view);
        }
    }
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    const runs *self = evaluator->memory[OP_FUSED];
    const size_t count = ((const fused_blocks *)evaluator->program->data[OP_FUSED])->count;
    for (const fused_run *run = self->all; run < self->all + count; run++) {
        const fused_block *block = run->block;
        const fused_state due = state_in(block, truth);
        for (size_t k = 0; k < block->input_count; k++) {
            const double value =
                block->is_line ? due.inputs[k] : evaluator->present.values[block->inputs[k]].value;
            model_compare(flaw, "the kept input", k, run->kept.inputs[k], value, 0);
            model_compare(flaw, "the proposed input", k, run->proposed.inputs[k], value, 0);
            if (value != due.inputs[k]) /* by the last digit of a sum, which has been checked */
                return;
        }
        for (size_t array = 0; array < block->array_count; array++)
            for (size_t k = 0, at = array * block->formula.stride; k < block->entry_count; k++)
                model_compare(flaw, "a fused array's entry", k, run->kept.arrays[at + k],
                              due.arrays[at + k], 0);
    }
}

/* Any that the entry reads, but for `known`; or -1. */
static int32_t input_at(const formula *of, int64_t entry, int32_t known, lam_rng *rng) {
    int32_t input = -1;
    for (uint32_t k = 0, seen = 0; k < of->step_count; k++) {
        const int32_t read = formula_input(of, &of->steps[k], entry);
        input = read >= 0 && read != known && !lam_below(rng, ++seen) ? read : input;
    }
    return input;
}

static int32_t partner(const model_program *program, const model_edge *edge, lam_rng *rng) {
    const fused_block *self = &((const fused_blocks *)program->data[OP_FUSED])->all[edge->target];
    const fused_touched *of = &self->touched[(size_t)edge->weight];
    if (!of->count)
        return -1;
    const int32_t entry = self->touches[of->start + lam_below(rng, (uint32_t)of->count)];
    const int32_t input = input_at(&self->formula, entry, (int32_t)edge->weight, rng);
    return input < 0 ? -1 : self->inputs[input];
}

/* At an input of one of the row's entries: for a fall, of one that is above zero. */
static model_wish aim_row(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const runs *all = self->evaluator->memory[OP_FUSED];
    const fused_run *run = &all->all[program->nodes[program->nodes[id].b].c];
    const fused_block *block = run->block;
    const int32_t *span = block->row_spans + 2 * (id - block->first_row);
    const uint32_t length = (uint32_t)(span[1] - span[0]);
    if (!length || !block->input_count)
        return AIM_NOWHERE;
    uint32_t at = lam_below(self->rng, length), looks = 0;
    for (const double *terms = run->kept.arrays + span[0]; looks < length; looks++) {
        if (block->reduction <= SUM_OF_REALS ? amount > 0 || terms[at] > 0
                                             : terms[at] == aim_value_of(self, (int32_t)id))
            break;
        at = at + 1 < length ? at + 1 : 0;
    }
    self->evaluator->work += looks / ENTRY_STEPS_A_WORK;
    int32_t input = input_at(&block->formula, span[0] + (int64_t)at, -1, self->rng);
    if (input < 0)
        input = (int32_t)lam_below(self->rng, (uint32_t)block->input_count);
    return aim_at_any_other_value(self, block->inputs[input]);
}

const node_kind fused_kind = {
    .has_terms = 1,
    .create = fused_create,
    .connect = connect,
    .settle = settle,
    .evaluate = evaluate,
    .reverse = reverse,
    .place = place,
    .reset = reset,
    .follow = follow,
    .reorder = reorder,
    .propagate = propagate,
    .keep = keep,
    .undo = undo,
    .partner = partner,
    .validate = validate,
};

/* Its fused node gives it its value. Naming `propagate` says that it can change. */
const node_kind reduced_kind = {.propagate = propagate, .aim = aim_row};
