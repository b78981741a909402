/* The values of a program's nodes at one state, kept up to date move by move.
 *
 * A proposal sets some cells, and their changes travel along edges, bucket by bucket, for as long
 * as values change. That is a round, and more may follow. Everything is logged, so that the
 * proposal can then be kept or undone. */
#ifndef LAM_MODEL_EVALUATOR_H
#define LAM_MODEL_EVALUATOR_H

#include "changes.h"
#include "evaluate.h"
#include "network.h"

#ifdef _MSC_VER
#include <intrin.h>
#endif

typedef struct model_entry {
    size_t id;
    double value, total;
} model_entry;

typedef struct model_sum_entry {
    compensated_sum *place, old;
} model_sum_entry;

struct model_evaluator {
    const model_program *program;
    model_evaluation present;
    double delta;    /* of the objective, in the proposal so far */
    double hopeless; /* a delta beyond which the proposal is sure to be refused */
    uint64_t work;   /* a count of steps, to weigh kinds of move by */

    uint32_t *queue, *queue_ends; /* each bucket has a part, one longer than itself */
    uint64_t *waiting;            /* a bit for each bucket */
    model_entry *log, *log_end;
    model_entry *unspread; /* from here on, logged changes have not woken their users */
    int is_unfinished;     /* nodes may have been woken, and not worked out */
    model_sum_entry *sum_log, *sum_log_end;
    uint64_t enlisted; /* the operations whose kinds have something to keep or undo */

    double *fields; /* local fields, as of the last move that was kept: previews read them */
    void *memory[MODEL_OPS];
};

void model_evaluator_place(model_evaluator *, const model_program *, model_arena *, size_t rounds);
/* Starts afresh from `x`, and returns the objective. */
double model_evaluator_reset(model_evaluator *, const double *x);

/* Sets the cells of the move's stretch, which were `x`. It takes the place of model_set. */
void model_reorder(model_evaluator *, const model_move *, const double *x);
/* Ends a round: completes `delta` for the cells that have been set. Returns 0 if it gave up, since
 * `delta` was hopeless; the proposal can then only be undone. */
int model_propagate(model_evaluator *);
void model_keep(model_evaluator *);
void model_undo(model_evaluator *);
/* How many of the objective's terms are not finite. Needs program->unbounded. */
int32_t model_infinite_terms(const model_evaluator *);

/* How many reads close a cycle, in all nodes that have a network. */
double model_cycles(const model_evaluator *);
/* As its kind's `network` gives it. */
const model_network *model_network_of(model_evaluator *, size_t node, int needs_tails);

void model_tell_listeners(model_evaluator *, const model_node *, double old, double value);

/* Sets a cell, at most once a round. `delta` then has what the objective gains from it directly. */
LAM__INLINE void model_set(model_evaluator *self, size_t id, double value) {
    const model_node *node = &self->program->nodes[id];
    double old = self->present.values[id].value;
    *self->log_end++ = (model_entry){id, old, 0};
    self->present.values[id].value = value;
    self->delta += node->gain * (value - old);
    if (model_has_listeners(node))
        model_tell_listeners(self, node, old, value);
}

/* The rest is for kinds of node. */

LAM__INLINE size_t model_lowest_bit(uint64_t word) {
#ifdef _MSC_VER
    unsigned long index;
    _BitScanForward64(&index, word);
    return index;
#else
    return (size_t)__builtin_ctzll(word);
#endif
}

#define MODEL_FOR_EACH_OP(op, set)                                                                 \
    for (uint64_t left_ = (set), op; left_ && (op = model_lowest_bit(left_), 1); left_ &= left_ - 1)

/* Asks for the kind's `keep` or `undo` at the end of the proposal. */
LAM__INLINE void model_enlist(model_evaluator *self, int op) {
    self->enlisted |= (uint64_t)1 << op;
}

LAM__INLINE void model_wake_in(model_evaluator *self, size_t id, size_t bucket) {
    model_value *woken = &self->present.values[id];
    uint32_t end = self->queue_ends[bucket];
    self->queue[end] = (uint32_t)id;
    self->queue_ends[bucket] = end + 1 - (uint32_t)woken->queued;
    woken->queued = 1;
    self->waiting[bucket / 64] |= (uint64_t)1 << bucket % 64;
}

LAM__INLINE void model_wake(model_evaluator *self, size_t id) {
    model_wake_in(self, id, self->program->bucket_of[id]);
}

/* For a node that model_propagate_totals follows, unless it is direct. */
LAM__INLINE void model_add_to_total(model_evaluator *self, size_t id, double change) {
    const model_node *node = &self->program->nodes[id];
    if (node->traits & NODE_DIRECT) {
        self->delta += node->gain * change;
    } else {
        self->present.values[id].pending += change;
        model_wake(self, id);
    }
}

/* Changes one term of a node's compensated total. */
LAM__INLINE void model_replace_term(model_evaluator *self, size_t id, double old, double term) {
    compensated_sum *sum = &self->present.sums[self->program->nodes[id].c];
    if (!self->present.values[id].queued) {
        *self->sum_log_end++ = (model_sum_entry){sum, *sum};
        model_wake(self, id);
    }
    compensated_add(sum, old, -1);
    compensated_add(sum, term, 1);
}

LAM__INLINE void model_wake_users(model_evaluator *self, const model_node *node, double change) {
    const model_edge *edge = self->program->edges + node->first_edge;
    const model_edge *const end = self->program->edges + node->first_listener;
    self->work += node->first_listener - node->first_edge;
    for (; edge < end; edge++) {
        self->present.values[edge->target].pending += edge->weight * change;
        model_wake_in(self, edge->target, edge->place);
    }
}

/* For a kind whose value is a total, to which it adds through `pending`. */
model_propagator model_propagate_totals;

void model_tell_listeners_and_spread(model_evaluator *, const model_node *, double old,
                                     double value);

/* Gives a node that was woken its new value and total. Returns whether the value changed. */
LAM__INLINE int model_update(model_evaluator *self, size_t id, double value, double total) {
    model_value *now = &self->present.values[id];
    const double old = now->value;
    *self->log_end++ = (model_entry){id, old, now->total};
    *now = (model_value){value, total, 0, 0};
    if (lam__bits(value) == lam__bits(old))
        return 0;
    const model_node *node = &self->program->nodes[id];
    if (node->gain != 0)
        self->delta += node->gain * (value - old);
    model_wake_users(self, node, value - old);
    if (LAM__RARELY(model_has_listeners(node)))
        model_tell_listeners_and_spread(self, node, old, value);
    return 1;
}

#endif
