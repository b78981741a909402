/* The queue: carries the changes of a proposal through the program, and keeps or undoes them. */
#include "kind.h"
#include "profile.h"

LAM__INLINE uint32_t queue_start(const model_program *program, size_t bucket) {
    return (uint32_t)((size_t)program->bucket_starts[bucket] - program->cells + bucket);
}

void model_evaluator_place(model_evaluator *self, const model_program *program, model_arena *arena,
                           size_t rounds) {
    *self =
        (model_evaluator){.program = program, .present = model_evaluation_place(program, arena, 1)};
    self->queue = model_take(arena, program->count + program->buckets, sizeof *self->queue);
    self->queue_ends = model_take(arena, program->buckets, sizeof *self->queue_ends);
    self->waiting = model_take(arena, program->buckets / 64 + 1, sizeof *self->waiting);
    self->fields = model_take(arena, program->field_count + 1, sizeof *self->fields);
    MODEL_FOR_EACH_OP(op, program->ops) {
        if (program->kinds[op]->place)
            self->memory[op] = program->kinds[op]->place(program, arena, rounds);
    }
    self->sum_log = model_take(arena, rounds * program->compensated, sizeof *self->sum_log);
    self->log = model_take(arena, rounds * program->count + 1, sizeof *self->log);
}

static void clear_logs(model_evaluator *self) {
    self->log_end = self->unspread = self->log;
    self->sum_log_end = self->sum_log;
    self->enlisted = 0;
    self->is_unfinished = 0;
    self->delta = 0;
}

double model_evaluator_reset(model_evaluator *self, const double *x) {
    const model_program *program = self->program;
    memset(self->present.values, 0, program->count * sizeof(model_value));
    memset(self->waiting, 0, (program->buckets / 64 + 1) * sizeof *self->waiting);
    memset(self->fields, 0, program->field_count * sizeof *self->fields);
    const double objective = model_evaluate(program, self->present, x);
    for (size_t bucket = 0; bucket < program->buckets; bucket++)
        self->queue_ends[bucket] = queue_start(program, bucket);
    MODEL_FOR_EACH_OP(op, program->ops) {
        if (program->kinds[op]->reset)
            program->kinds[op]->reset(self);
    }
    clear_logs(self);
    return objective;
}

void model_tell_listeners(model_evaluator *self, const model_node *node, double old, double value) {
    const model_program *program = self->program;
    const model_edge *edge = program->edges + node->first_listener;
    for (const model_edge *last = program->edges + node[1].first_edge - 1; edge < last; edge++)
        program->kinds[edge->place]->follow(self, edge, old, value);
    /* Most nodes have one listener, which this makes a jump. */
    program->kinds[edge->place]->follow(self, edge, old, value);
}

/* For the nodes that model_set has logged. */
LAM__INLINE void spread(model_evaluator *self, const model_entry *entry) {
    for (; entry < self->log_end; entry++)
        model_wake_users(self, &self->program->nodes[entry->id],
                         self->present.values[entry->id].value - entry->value);
}

void model_tell_listeners_and_spread(model_evaluator *self, const model_node *node, double old,
                                     double value) {
    const model_entry *first = self->log_end;
    model_tell_listeners(self, node, old, value);
    spread(self, first);
}

void model_reorder(model_evaluator *self, const model_move *move, const double *x) {
    const model_program *program = self->program;
    const uint32_t first = move->first, end = first + move->length, *next_used = program->next_used;
    for (uint32_t cell = next_used[first]; cell < end; cell = next_used[cell + 1]) {
        if (move->shift == STRETCH_ENDS_SWAPPED && cell > first && cell < end - 1 &&
            (cell = next_used[end - 1]) >= end)
            break;
        model_set(self, cell, x[first + model_stretch_source(move, cell - first)]);
    }
    self->is_unfinished = 1;
    MODEL_FOR_EACH_OP(op, program->reordering_ops) {
        model_mark(program, ACTIVITY_OP + op);
        program->kinds[op]->reorder(self, move, x);
        model_mark(program, ACTIVITY_SEARCH);
    }
}

int model_propagate(model_evaluator *self) {
    const model_program *program = self->program;
    model_mark(program, ACTIVITY_QUEUE);
    spread(self, self->unspread);
    for (size_t word = 0; word <= program->buckets / 64; word++)
        for (uint64_t bits; (bits = self->waiting[word]) != 0;) {
            const size_t bucket = word * 64 + model_lowest_bit(bits);
            const uint32_t start = queue_start(program, bucket), end = self->queue_ends[bucket];
            self->waiting[word] = bits & (bits - 1);
            self->queue_ends[bucket] = start;
            program->propagators[bucket](self, self->queue + start, self->queue + end);
            if (LAM__RARELY(self->delta > self->hopeless)) {
                self->is_unfinished = 1;
                model_mark(program, ACTIVITY_SEARCH);
                return 0;
            }
        }
    self->unspread = self->log_end;
    self->is_unfinished = 0;
    model_mark(program, ACTIVITY_SEARCH);
    return 1;
}

void model_propagate_totals(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (const model_value *values = evaluator->present.values; at < end; at++) {
        const double total = values[*at].total + values[*at].pending;
        model_update(evaluator, *at, total, total);
    }
}

void model_keep(model_evaluator *self) {
    MODEL_FOR_EACH_OP(op, self->enlisted) {
        model_mark(self->program, ACTIVITY_OP + op);
        self->program->kinds[op]->keep(self);
        model_mark(self->program, ACTIVITY_SEARCH);
    }
    clear_logs(self);
}

/* After a proposal that was given up before model_propagate. */
static void clear_queues(model_evaluator *self) {
    for (size_t word = 0; word <= self->program->buckets / 64; word++)
        for (; self->waiting[word]; self->waiting[word] &= self->waiting[word] - 1) {
            size_t bucket = word * 64 + model_lowest_bit(self->waiting[word]);
            for (uint32_t start = queue_start(self->program, bucket);
                 self->queue_ends[bucket] > start;) {
                model_value *value = &self->present.values[self->queue[--self->queue_ends[bucket]]];
                value->pending = 0;
                value->queued = 0;
            }
        }
}

void model_undo(model_evaluator *self) {
    model_mark(self->program, ACTIVITY_QUEUE);
    if (self->unspread != self->log_end || self->is_unfinished)
        clear_queues(self);
    for (const model_entry *entry = self->log_end; entry != self->log;) {
        entry--;
        self->present.values[entry->id].value = entry->value;
        self->present.values[entry->id].total = entry->total;
    }
    for (const model_sum_entry *entry = self->sum_log_end; entry != self->sum_log; entry--)
        *entry[-1].place = entry[-1].old;
    MODEL_FOR_EACH_OP(op, self->enlisted) {
        model_mark(self->program, ACTIVITY_OP + op);
        self->program->kinds[op]->undo(self);
    }
    model_mark(self->program, ACTIVITY_SEARCH);
    clear_logs(self);
}

const model_network *model_network_of(model_evaluator *self, size_t node, int needs_tails) {
    return model_kind_of(self->program, node)->network(self, node, needs_tails);
}

double model_cycles(const model_evaluator *self) {
    const model_program *program = self->program;
    double count = 0;
    for (const int32_t *start = program->bucket_starts;
         start < program->bucket_starts + program->buckets; start++)
        for (int32_t id = start[0]; id < start[1] && model_kind_of(program, (size_t)id)->network;
             id++)
            count += self->present.values[id].total;
    return count;
}

int32_t model_infinite_terms(const model_evaluator *self) {
    const model_program *program = self->program;
    const compensated_sum *sum = &self->present.sums[program->nodes[program->unbounded].c];
    return sum->up + sum->down + !(fabs(sum->high) <= DBL_MAX);
}
