/* The sum of a table over the neighbours in a permutation; a is its number among the paths.
 * It has no edges: a reordered stretch mends it at the few steps that change. */
#include "table.h"

/* The sum of tables[start + from_stride x[i] + to_stride x[i + 1]]. As in compiler/paths.py. */
typedef struct path {
    int64_t node, first_cell, length, start, from_stride, to_stride, is_symmetric;
} path;

typedef struct paths {
    const path *all;
    size_t count;
} paths;

/* The evaluator need not know the cells, so a sum that has lost digits is added up from these. */
typedef struct reordering {
    const model_move *move;
    const double *x;
} reordering;

/* Of mending one step. */
enum { STEP_WORK = 4 };

static void *create(model_program *program, lam_setup *setup) {
    size_t numbers = 0;
    const path *all = setup->array(setup, "paths", LAM_INT64, &numbers);
    paths *self = setup->allocate(setup, 1, sizeof *self);
    if (setup->error)
        return NULL;
    *self = (paths){all, numbers / (sizeof(path) / sizeof(int64_t))};
    for (size_t number = 0; number < self->count; number++)
        program->nodes[all[number].node].a = (int32_t)number;
    return self;
}

static const path *path_of(const model_program *program, size_t id) {
    return &((const paths *)program->data[OP_PATH])->all[program->nodes[id].a];
}

LAM__INLINE double step(const model_program *program, const path *self, double from, double to) {
    return program
        ->tables[self->start + self->from_stride * (int64_t)from + self->to_stride * (int64_t)to];
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++) {
        const path *self = path_of(program, id);
        const model_value *x = into.values + self->first_cell;
        compensated_sum *sum = &into.sums[program->nodes[id].c];
        *sum = (compensated_sum){0};
        for (int64_t i = 1; i < self->length; i++)
            compensated_add(sum, step(program, self, x[i - 1].value, x[i].value), 1);
        into.values[id].value = into.values[id].total = compensated_value(sum);
    }
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    (void)program, (void)rounds;
    return model_take(arena, 1, sizeof(reordering));
}

LAM__INLINE void mend(model_evaluator *evaluator, const path *self, const model_move *move,
                      const double *x) {
    const model_program *program = evaluator->program;
    const int64_t first = move->first, length = move->length, shift = move->shift;
    const int is_whole = shift == STRETCH_REVERSED && !self->is_symmetric;
    /* Step k leads into place k of the stretch: its old and its new ones. */
    const int64_t inner = shift > 0 ? 1 : shift == STRETCH_ENDS_SWAPPED ? 2 - (length == 2) : 0;
    const int64_t olds[] = {0, length, shift > 0 ? shift : 1, length - 1};
    const int64_t news[] = {0, length, shift > 0 ? length - shift : 1, length - 1};
    for (int64_t k = 0; k < (is_whole ? length + 1 : 2 + inner); k++) {
        const int64_t old = is_whole ? k : olds[k], to = is_whole ? k : news[k];
        if (first + old == self->first_cell || first + old == self->first_cell + self->length)
            continue;
        const double *stretch = x + first;
        const double from =
            to == 0 ? stretch[-1] : stretch[model_stretch_source(move, (uint32_t)to - 1)];
        const double onto =
            to == length ? stretch[to] : stretch[model_stretch_source(move, (uint32_t)to)];
        model_replace_term(evaluator, (size_t)self->node,
                           step(program, self, stretch[old - 1], stretch[old]),
                           step(program, self, from, onto));
        evaluator->work += STEP_WORK;
    }
}

static void reorder(model_evaluator *evaluator, const model_move *move, const double *x) {
    const paths *self = evaluator->program->data[OP_PATH];
    *(reordering *)evaluator->memory[OP_PATH] = (reordering){move, x};
    for (const path *each = self->all; each < self->all + self->count; each++)
        if (move->first >= each->first_cell && move->first < each->first_cell + each->length)
            mend(evaluator, each, move, x);
}

static double cell_after(const reordering *self, int64_t cell) {
    const int64_t first = self->move->first;
    if (cell < first || cell >= first + self->move->length)
        return self->x[cell];
    return self->x[first + model_stretch_source(self->move, (uint32_t)(cell - first))];
}

LAM__COLD compensated_sum add_up(const model_program *program, const path *self,
                                 const reordering *latest) {
    compensated_sum sum = {0};
    for (int64_t cell = self->first_cell + 1; cell < self->first_cell + self->length; cell++)
        compensated_add(
            &sum, step(program, self, cell_after(latest, cell - 1), cell_after(latest, cell)), 1);
    return sum;
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (const model_program *program = evaluator->program; at < end; at++) {
        compensated_sum *sum = &evaluator->present.sums[program->nodes[*at].c];
        double total = compensated_value(sum);
        if (LAM__RARELY(compensated_is_spoilt(sum))) {
            *sum = add_up(program, path_of(program, *at), evaluator->memory[OP_PATH]);
            total = compensated_value(sum);
        }
        model_update(evaluator, *at, total, total);
    }
}

const node_kind path_kind = {
    .create = create,
    .evaluate = evaluate,
    .place = place,
    .reorder = reorder,
    .propagate = propagate,
};
