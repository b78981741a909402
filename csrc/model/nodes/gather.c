/* The term of the group b that the index a names. Its total is the node that it reads, and c is its
 * own number among the gathers, counted from 1. Each node has a list of the gathers that read it
 * now, in the proposal too: a later round may change what an earlier one has pointed a gather at.
 */
#include <stdlib.h>

#include "table.h"

typedef struct gathers {
    uint32_t count;
    uint8_t *can_be_read; /* by node */
} gathers;

typedef struct reader {
    uint32_t id, source, next, previous;
} reader;

typedef struct lists {
    uint32_t *first; /* by node */
    reader *readers;
    uint32_t *moved, moved_count; /* to another list, in this proposal */
    uint32_t *to_wake;
} lists;

static void *create(model_program *program, lam_setup *setup) {
    gathers *self = setup->allocate(setup, 1, sizeof *self);
    if (!self || !(self->can_be_read = setup->allocate(setup, program->count, 1)))
        return NULL;
    for (model_node *node = program->nodes; node < program->nodes + program->count; node++) {
        if (node->op != OP_GATHER)
            continue;
        node->c = (int32_t)++self->count;
        if (self->can_be_read[node->b]) /* for a group, that its terms are marked */
            continue;
        self->can_be_read[node->b] = 1;
        for (int64_t k = program->term_starts[node->b]; k < program->term_starts[node->b + 1]; k++)
            self->can_be_read[program->term_nodes[k]] = 1;
    }
    return self;
}

/* The first gather listens for all. */
static void connect(model_program *program, size_t id) {
    const gathers *self = program->data[OP_GATHER];
    model_connect(program, program->nodes[id].a, id, 0);
    for (uint32_t source = 0; program->nodes[id].c == 1 && source < program->count; source++)
        if (self->can_be_read[source])
            model_listen(program, (int32_t)source, OP_GATHER, source, 0);
}

LAM__INLINE size_t source_of(const model_program *program, size_t id, double index) {
    const int64_t *starts = program->term_starts + program->nodes[id].b;
    const size_t place = model_place(index, (double)(starts[1] - starts[0] - 1));
    return (size_t)program->term_nodes[(size_t)starts[0] + place];
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (model_value *values = into.values; id < end; id++) {
        const size_t source = source_of(program, id, values[program->nodes[id].a].value);
        values[id].value = values[source].value;
        values[id].total = (double)source;
    }
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    (void)program;
    for (; id < end; id++)
        slopes->of[(size_t)at.values[id].total] += slopes->of[id];
}

static void *place(const model_program *program, model_arena *arena, size_t rounds) {
    const size_t count = ((const gathers *)program->data[OP_GATHER])->count;
    lists *self = model_take(arena, 1, sizeof *self), placed = {0};
    placed.first = model_take(arena, program->count, sizeof *placed.first);
    placed.readers = model_take(arena, count + 1, sizeof *placed.readers);
    placed.moved = model_take(arena, rounds * count, sizeof *placed.moved);
    placed.to_wake = model_take(arena, count, sizeof *placed.to_wake);
    if (self)
        *self = placed;
    return self;
}

/* Number 0 stands for none, and takes the writes that are meant for it. */
LAM__INLINE void join_list(lists *self, uint32_t number, uint32_t id, uint32_t source) {
    const uint32_t next = self->first[source];
    self->readers[number] = (reader){id, source, next, 0};
    self->readers[next].previous = self->first[source] = number;
}

LAM__INLINE void change_list(lists *self, uint32_t number, uint32_t source) {
    const reader old = self->readers[number];
    *(old.previous ? &self->readers[old.previous].next : &self->first[old.source]) = old.next;
    self->readers[old.next].previous = old.previous;
    join_list(self, number, old.id, source);
}

static void reset(model_evaluator *evaluator) {
    const model_program *program = evaluator->program;
    lists *self = evaluator->memory[OP_GATHER];
    memset(self->first, 0, program->count * sizeof *self->first);
    self->moved_count = 0;
    for (uint32_t id = 0; id < program->count; id++)
        if (program->nodes[id].op == OP_GATHER)
            join_list(self, (uint32_t)program->nodes[id].c, id,
                      (uint32_t)evaluator->present.values[id].total);
}

static int by_node(const void *a, const void *b) {
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

/* Up to this many are quicker sorted by insertion. */
enum { FEW_READERS = 32 };

static void sort(uint32_t *ids, size_t count) {
    if (count > FEW_READERS)
        qsort(ids, count, sizeof *ids, by_node);
    for (size_t k = 1; k < count; k++) {
        const uint32_t id = ids[k];
        size_t at = k;
        for (; at && ids[at - 1] > id; at--)
            ids[at] = ids[at - 1];
        ids[at] = id;
    }
}

/* A list's order tells of earlier moves, which a resumed run has not made. So it must not show. */
static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    (void)old, (void)value;
    const lists *self = evaluator->memory[OP_GATHER];
    size_t count = 0;
    for (uint32_t number = self->first[edge->target]; number; number = self->readers[number].next)
        self->to_wake[count++] = self->readers[number].id;
    sort(self->to_wake, count);
    for (size_t k = 0; k < count; k++)
        model_wake(evaluator, self->to_wake[k]);
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    const model_program *program = evaluator->program;
    lists *self = evaluator->memory[OP_GATHER];
    for (const model_value *values = evaluator->present.values; at < end; at++) {
        const model_node *node = &program->nodes[*at];
        const size_t source = source_of(program, *at, values[node->a].value);
        if ((double)source != values[*at].total) {
            change_list(self, (uint32_t)node->c, (uint32_t)source);
            self->moved[self->moved_count++] = (uint32_t)node->c;
        }
        model_update(evaluator, *at, values[source].value, (double)source);
    }
    model_enlist(evaluator, OP_GATHER);
}

static void keep(model_evaluator *evaluator) {
    ((lists *)evaluator->memory[OP_GATHER])->moved_count = 0;
}

static void undo(model_evaluator *evaluator) {
    for (lists *self = evaluator->memory[OP_GATHER]; self->moved_count;) {
        const uint32_t number = self->moved[--self->moved_count];
        change_list(self, number,
                    (uint32_t)evaluator->present.values[self->readers[number].id].total);
    }
}

/* At what it reads, or at reading something else. */
static model_wish aim(const model_aim *self, size_t id, double amount) {
    if (lam_bits(self->rng) >> 63)
        return (model_wish){(int32_t)self->evaluator->present.values[id].total, amount};
    return aim_at_any_other_value(self, self->evaluator->program->nodes[id].a);
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    const lists *self = evaluator->memory[OP_GATHER];
    const uint32_t count = ((const gathers *)evaluator->program->data[OP_GATHER])->count;
    uint32_t listed = 0;
    for (uint32_t source = 0; source < evaluator->program->count; source++)
        for (uint32_t number = self->first[source], previous = 0; number && listed <= count;
             previous = number, number = self->readers[number].next, listed++) {
            const reader *each = &self->readers[number];
            model_compare(flaw, "the list of gather", each->id, source,
                          truth.values[each->id].total, 0);
            model_compare(flaw, "the link of gather", each->id, each->previous, previous, 0);
        }
    model_compare(flaw, "the length of the gathers' lists, of", count, listed, count, 0);
}

const node_kind gather_kind = {
    .operands = 1,
    .create = create,
    .connect = connect,
    .evaluate = evaluate,
    .reverse = reverse,
    .place = place,
    .reset = reset,
    .follow = follow,
    .propagate = propagate,
    .keep = keep,
    .undo = undo,
    .aim = aim,
    .validate = validate,
};
