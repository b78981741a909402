/* The values of a program's nodes at one state, kept up to date move by move.
 *
 * A proposal sets some cells, and their changes travel along edges, bucket by bucket, for as long
 * as values change. Everything is logged, so that the proposal can then be kept or undone. */
#ifndef LAM_MODEL_EVALUATOR_H
#define LAM_MODEL_EVALUATOR_H

#include "arithmetic.h"

typedef struct model_value {
    double value;
    double total;   /* of an exact sum; an item's bin; the node that a gather reads */
    double pending; /* what the total has yet to take in */
    uint64_t queued;
} model_value;

/* All values, worked out from the cells alone. */
typedef struct model_sheet {
    model_value *values;
    compensated_sum *sums;
} model_sheet;

typedef struct model_entry {
    size_t id;
    double value, total;
} model_entry;

typedef struct model_sum_entry {
    compensated_sum *place, old;
} model_sum_entry;

/* A slot's node as the caches know it, and as the proposal has it. */
typedef struct model_slot_value {
    double kept, proposed;
    uint64_t touched;
} model_slot_value;

/* A gather's place in the list of those that read one node. Gathers are counted from 1. */
typedef struct model_reader {
    uint32_t id, source, next, previous;
} model_reader;

typedef struct model_evaluator {
    const model_program *program;
    model_sheet sheet;
    double delta;  /* of the objective, in the proposal so far */
    uint64_t work; /* a count of steps, to weigh kinds of move by */

    uint32_t *queue, *queue_ends; /* each bucket has a part, one longer than itself */
    uint64_t *waiting;            /* a bit for each bucket */
    model_entry *log, *log_end;
    model_entry *unspread; /* from here on, logged changes have not woken their users */
    model_sum_entry *sum_log, *sum_log_end;

    double *caches;
    model_slot_value *slots;
    uint32_t *touched, touched_count;

    uint32_t *first_reader;
    model_reader *readers;
} model_evaluator;

/* Hands out parts of a block of memory. With no block, it only adds up their sizes. */
typedef struct model_arena {
    char *block;
    size_t size;
} model_arena;

static inline void *model_take(model_arena *arena, size_t count, size_t size) {
    size_t taken = arena->size;
    arena->size += (count * size + 63) / 64 * 64;
    return arena->block ? arena->block + taken : NULL;
}

model_sheet model_sheet_place(const model_program *, model_arena *);
/* Works out every value, and returns the objective. `on_grid` uses the weights that moves use. */
double model_evaluate(const model_program *, model_sheet, const double *x, int on_grid);
/* Adds up a compensated sum's terms again. */
void model_add_up(const model_program *, model_sheet, size_t id);

/* `rounds` is how often a proposal may call model_propagate. */
void model_evaluator_place(model_evaluator *, const model_program *, model_arena *, size_t rounds);
/* Starts afresh from `x`, and returns the objective. */
double model_evaluator_reset(model_evaluator *, const double *x);

/* The parts of a change that need no queue: indicators, and the slots of sums over pairs. */
void model_follow_directly(model_evaluator *, const model_node *, double old, double value);

/* Sets a cell, at most once a round. `delta` then has what the objective gains from it directly. */
LAM__INLINE void model_set(model_evaluator *self, size_t id, double value) {
    const model_node *node = &self->program->nodes[id];
    double old = self->sheet.values[id].value;
    *self->log_end++ = (model_entry){id, old, 0};
    self->sheet.values[id].value = value;
    self->delta += node->gain * (value - old);
    if (node->first_special != node[1].first_edge)
        model_follow_directly(self, node, old, value);
}

/* Changes one term of a compensated sum. */
void model_replace_term(model_evaluator *, size_t sum, double old, double term);
/* Completes `delta` for the cells that have been set. */
void model_propagate(model_evaluator *);
void model_keep(model_evaluator *);
void model_undo(model_evaluator *);

/* For the files of this folder: a sum over pairs. */
void model_move_slot(model_evaluator *, size_t slot, double value);
void model_keep_slots(model_evaluator *);
void model_reset_slots(model_evaluator *);
double model_pairs_value(const model_program *, const model_value *, const model_node *,
                         int on_grid);

LAM__INLINE void model_wake(model_evaluator *self, size_t id, size_t bucket) {
    model_value *woken = &self->sheet.values[id];
    uint32_t end = self->queue_ends[bucket];
    self->queue[end] = (uint32_t)id;
    self->queue_ends[bucket] = end + 1 - (uint32_t)woken->queued;
    woken->queued = 1;
    self->waiting[bucket / 64] |= (uint64_t)1 << bucket % 64;
}

LAM__INLINE double model_short_sum(const model_program *program, const model_value *values,
                                   size_t id) {
    double sum = program->offset[id];
    for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++)
        sum += program->term_weights[k] * values[program->term_nodes[k]].value;
    return sum;
}

/* The node that a gather reads at this index. */
LAM__INLINE size_t model_gathered(const model_program *program, const model_node *gather,
                                  double index) {
    const int64_t *starts = program->term_starts + gather->b;
    size_t place = model_place(index, (double)(starts[1] - starts[0] - 1));
    return (size_t)program->term_nodes[(size_t)starts[0] + place];
}

LAM__INLINE size_t model_bin(const model_program *program, const model_node *item, double index) {
    const model_node *group = &program->nodes[item->c];
    return (size_t)group->a + model_place(index, group->b - 1);
}

LAM__INLINE double model_step(const model_program *program, const model_path *path, double from,
                              double to) {
    return program
        ->tables[path->start + path->from_stride * (int64_t)from + path->to_stride * (int64_t)to];
}

#endif
