/* Carries the changes of a proposal through the program, and keeps or undoes them. */
#include "evaluator.h"

#ifdef _MSC_VER
#include <intrin.h>
#endif

LAM__INLINE size_t lowest_bit(uint64_t word) {
#ifdef _MSC_VER
    unsigned long index;
    _BitScanForward64(&index, word);
    return index;
#else
    return (size_t)__builtin_ctzll(word);
#endif
}

LAM__INLINE uint32_t queue_start(const model_program *program, size_t bucket) {
    return (uint32_t)((size_t)program->bucket_starts[bucket] - program->cells + bucket);
}

void model_evaluator_place(model_evaluator *self, const model_program *program, model_arena *arena,
                           size_t rounds) {
    *self = (model_evaluator){.program = program, .sheet = model_sheet_place(program, arena)};
    self->queue = model_take(arena, program->count + program->buckets, sizeof *self->queue);
    self->queue_ends = model_take(arena, program->buckets, sizeof *self->queue_ends);
    self->waiting = model_take(arena, program->buckets / 64 + 1, sizeof *self->waiting);
    self->caches = model_take(arena, program->cache_size + 1, sizeof *self->caches);
    self->slots = model_take(arena, program->slot_count, sizeof *self->slots);
    self->touched = model_take(arena, program->slot_count, sizeof *self->touched);
    self->first_reader = model_take(arena, program->gathers ? program->count : 0, sizeof(uint32_t));
    self->readers = model_take(arena, program->gathers + 1, sizeof *self->readers);
    self->sum_log = model_take(arena, rounds * program->compensated, sizeof *self->sum_log);
    self->log = model_take(arena, rounds * program->count + 1, sizeof *self->log);
}

static void link_reader(model_evaluator *self, uint32_t id) {
    uint32_t number = (uint32_t)self->program->nodes[id].c + 1;
    uint32_t source = (uint32_t)self->sheet.values[id].total, next = self->first_reader[source];
    self->readers[number] = (model_reader){id, source, next, 0};
    self->readers[next].previous = self->first_reader[source] = number;
}

static void relink_reader(model_evaluator *self, uint32_t id) {
    const model_reader old = self->readers[self->program->nodes[id].c + 1];
    *(old.previous ? &self->readers[old.previous].next : &self->first_reader[old.source]) =
        old.next;
    self->readers[old.next].previous = old.previous;
    link_reader(self, id);
}

static void clear_logs(model_evaluator *self) {
    self->log_end = self->unspread = self->log;
    self->sum_log_end = self->sum_log;
    self->touched_count = 0;
    self->delta = 0;
}

double model_evaluator_reset(model_evaluator *self, const double *x) {
    const model_program *program = self->program;
    memset(self->sheet.values, 0, program->count * sizeof(model_value));
    memset(self->waiting, 0, (program->buckets / 64 + 1) * sizeof *self->waiting);
    double objective = model_evaluate(program, self->sheet, x, 1);
    for (size_t bucket = 0; bucket < program->buckets; bucket++)
        self->queue_ends[bucket] = queue_start(program, bucket);
    if (program->gathers)
        memset(self->first_reader, 0, program->count * sizeof *self->first_reader);
    for (uint32_t id = 0; program->gathers && id < program->count; id++)
        if (program->nodes[id].op == OP_GATHER)
            link_reader(self, id);
    model_reset_slots(self);
    clear_logs(self);
    return objective;
}

void model_replace_term(model_evaluator *self, size_t id, double old, double term) {
    compensated_sum *sum = &self->sheet.sums[self->program->nodes[id].c];
    if (!self->sheet.values[id].queued) {
        *self->sum_log_end++ = (model_sum_entry){sum, *sum};
        model_wake(self, id, self->program->bucket_of[id]);
    }
    compensated_add(sum, old, -1);
    compensated_add(sum, term, 1);
}

LAM__INLINE void set_indicator(model_evaluator *self, const model_family *family, double of,
                               double value) {
    int32_t id = family->indicators[model_place(of - family->low, family->count - 1)];
    if (id >= 0)
        model_set(self, (size_t)id, value);
}

void model_follow_directly(model_evaluator *self, const model_node *node, double old,
                           double value) {
    const model_edge *edge = self->program->edges + node->first_special;
    for (const model_edge *end = self->program->edges + node[1].first_edge; edge < end; edge++)
        if (edge->bucket == TO_SLOT) {
            model_move_slot(self, edge->target, value);
        } else if (edge->bucket == TO_COMPENSATED) {
            model_replace_term(self, edge->target, edge->weight * old, edge->weight * value);
        } else if (value != old) {
            set_indicator(self, &self->program->families[edge->target], old, 0);
            set_indicator(self, &self->program->families[edge->target], value, 1);
        }
}

static void wake_readers(model_evaluator *self, size_t id) {
    const model_reader *readers = self->readers;
    for (uint32_t number = self->first_reader[id]; number; number = readers[number].next)
        model_wake(self, readers[number].id, self->program->bucket_of[readers[number].id]);
}

LAM__INLINE void wake_users(model_evaluator *self, size_t id, const model_node *node,
                            double change) {
    const model_edge *edge = self->program->edges + node->first_edge;
    const model_edge *const end = self->program->edges + node->first_special;
    self->work += node->first_special - node->first_edge;
    for (; edge < end; edge++) {
        self->sheet.values[edge->target].pending += edge->weight * change;
        model_wake(self, edge->target, edge->bucket);
    }
    if (LAM__RARELY(node->is_read))
        wake_readers(self, id);
}

/* For the cells and indicators that model_set has logged. */
LAM__INLINE void spread(model_evaluator *self, const model_entry *entry) {
    for (; entry < self->log_end; entry++) {
        double change = self->sheet.values[entry->id].value - entry->value;
        wake_users(self, entry->id, &self->program->nodes[entry->id], change);
    }
}

static void follow_and_spread(model_evaluator *self, const model_node *node, double old,
                              double value) {
    const model_entry *first = self->log_end;
    model_follow_directly(self, node, old, value);
    spread(self, first);
}

/* Gives a node that was queued its new value and total. Returns whether the value changed. */
LAM__INLINE int update(model_evaluator *self, size_t id, double value, double total) {
    model_value *now = &self->sheet.values[id];
    const double old = now->value;
    *self->log_end++ = (model_entry){id, old, now->total};
    *now = (model_value){value, total, 0, 0};
    if (lam__bits(value) == lam__bits(old))
        return 0;
    const model_node *node = &self->program->nodes[id];
    if (node->gain != 0)
        self->delta += node->gain * (value - old);
    wake_users(self, id, node, value - old);
    if (LAM__RARELY(node->first_special != node[1].first_edge))
        follow_and_spread(self, node, old, value);
    return 1;
}

LAM__INLINE void update_exact_sums(model_evaluator *self, const uint32_t *at, const uint32_t *end,
                                   model_finish finish) {
    for (; at < end; at++) {
        double total = self->sheet.values[*at].total + self->sheet.values[*at].pending;
        update(self, *at, model_finished(self->program, finish, *at, total), total);
    }
}

static void update_other_sum(model_evaluator *self, size_t id) {
    const model_program *program = self->program;
    const model_node *node = &program->nodes[id];
    double total;
    if (node->total == TOTAL_ANEW) {
        total = model_short_sum(program, self->sheet.values, id);
    } else {
        compensated_sum *sum = &self->sheet.sums[node->c];
        total = compensated_value(sum);
        /* A path's cells are not kept up to date, so it is mended only once a move is kept. */
        if (LAM__RARELY(compensated_is_spoilt(sum)) && node->op != OP_PATH) {
            model_add_up(program, self->sheet, id);
            total = compensated_value(sum);
        }
    }
    update(self, id, model_finished(program, node->finish, id, total), total);
}

static void add_to_bin(model_evaluator *self, size_t bin, double old, double weight) {
    if (self->program->nodes[bin].total == TOTAL_COMPENSATED) {
        model_replace_term(self, bin, old, weight);
    } else {
        self->sheet.values[bin].pending += weight - old;
        model_wake(self, bin, self->program->bucket_of[bin]);
    }
}

static void update_item(model_evaluator *self, size_t id) {
    const model_node *node = &self->program->nodes[id];
    const model_value *values = self->sheet.values;
    size_t bin = model_bin(self->program, node, values[node->a].value);
    add_to_bin(self, (size_t)values[id].total, values[id].value, 0);
    add_to_bin(self, bin, 0, values[node->b].value);
    update(self, id, values[node->b].value, (double)bin);
}

/* The bucket is one line. A change runs along it for as long as it makes a difference. */
LAM__INLINE void update_line(model_evaluator *self, size_t bucket, const uint32_t *at,
                             const uint32_t *end, model_op op) {
    const model_value *values = self->sheet.values;
    const size_t start = (size_t)self->program->bucket_starts[bucket];
    const size_t after = (size_t)self->program->bucket_starts[bucket + 1];
    size_t first = *at, last = *at;
    for (; at < end; at++) {
        first = *at < first ? *at : first;
        last = *at > last ? *at : last;
    }
    const double nothing = op == OP_RUNNING_SUM       ? 0
                           : op == OP_RUNNING_MAXIMUM ? -INFINITY
                                                      : INFINITY;
    double running = first == start ? nothing : values[first - 1].value;
    int changed = 0;
    for (size_t id = first; id < after && (changed || id <= last); id++) {
        running = model_compute(op, running, values[self->program->nodes[id].a].value, 0);
        changed = (changed || values[id].queued) && update(self, id, running, 0);
    }
}

LAM__INLINE void update_elementwise(model_evaluator *self, const uint32_t *at, const uint32_t *end,
                                    model_op op) {
    const model_value *values = self->sheet.values;
    for (; at < end; at++) {
        const model_node *node = &self->program->nodes[*at];
        double a = values[node->a].value, b = values[node->b].value, c = values[node->c].value;
        update(self, *at, model_compute(op, a, b, c), 0);
    }
}

/* The common cases are written out, so that each gets a loop of its own. */
LAM__INLINE void update_bucket(model_evaluator *self, size_t bucket) {
    const model_program *program = self->program;
    const uint32_t *at = self->queue + queue_start(program, bucket);
    const uint32_t *const end = self->queue + self->queue_ends[bucket];
    const model_node *kind = &program->nodes[*at];
    self->queue_ends[bucket] = (uint32_t)(at - self->queue);
    if (kind->total == TOTAL_EXACT) {
        if (kind->finish == FINISH_CLAMP)
            update_exact_sums(self, at, end, FINISH_CLAMP);
        else if (kind->finish == FINISH_NONE)
            update_exact_sums(self, at, end, FINISH_NONE);
        else if (kind->finish == FINISH_LOOKUP)
            update_exact_sums(self, at, end, FINISH_LOOKUP);
        else
            update_exact_sums(self, at, end, kind->finish);
    } else if (kind->total != TOTAL_NONE) {
        for (; at < end; at++)
            update_other_sum(self, *at);
    } else if (kind->op == OP_MULTIPLY) {
        update_elementwise(self, at, end, OP_MULTIPLY);
    } else if (model_is_elementwise(kind->op)) {
        update_elementwise(self, at, end, kind->op);
    } else if (kind->op == OP_RUNNING_SUM) {
        update_line(self, bucket, at, end, OP_RUNNING_SUM);
    } else if (kind->op > OP_RUNNING_SUM) {
        update_line(self, bucket, at, end, kind->op);
    } else if (kind->op == OP_ITEM) {
        for (; at < end; at++)
            update_item(self, *at);
    } else {
        for (const model_value *values = self->sheet.values; at < end; at++) {
            const model_node *node = &program->nodes[*at];
            size_t source = model_gathered(program, node, values[node->a].value);
            update(self, *at, values[source].value, (double)source);
        }
    }
}

void model_propagate(model_evaluator *self) {
    spread(self, self->unspread);
    for (size_t word = 0; word <= self->program->buckets / 64; word++)
        for (uint64_t bits; (bits = self->waiting[word]) != 0;) {
            self->waiting[word] = bits & (bits - 1);
            update_bucket(self, word * 64 + lowest_bit(bits));
        }
    self->unspread = self->log_end;
}

void model_keep(model_evaluator *self) {
    const model_program *program = self->program;
    for (const model_entry *entry = self->log; program->gathers && entry < self->log_end; entry++)
        if (program->nodes[entry->id].op == OP_GATHER &&
            self->sheet.values[entry->id].total != entry->total)
            relink_reader(self, (uint32_t)entry->id);
    if (self->touched_count)
        model_keep_slots(self);
    clear_logs(self);
}

/* After a proposal that was given up before model_propagate. */
static void clear_queues(model_evaluator *self) {
    for (size_t word = 0; word <= self->program->buckets / 64; word++)
        for (; self->waiting[word]; self->waiting[word] &= self->waiting[word] - 1) {
            size_t bucket = word * 64 + lowest_bit(self->waiting[word]);
            for (uint32_t start = queue_start(self->program, bucket);
                 self->queue_ends[bucket] > start;) {
                model_value *value = &self->sheet.values[self->queue[--self->queue_ends[bucket]]];
                value->pending = 0;
                value->queued = 0;
            }
        }
}

void model_undo(model_evaluator *self) {
    if (self->unspread != self->log_end || self->sum_log_end != self->sum_log)
        clear_queues(self);
    self->work += 2 * (uint64_t)(self->log_end - self->log);
    for (const model_entry *entry = self->log_end; entry != self->log;) {
        entry--;
        self->sheet.values[entry->id].value = entry->value;
        self->sheet.values[entry->id].total = entry->total;
    }
    for (const model_sum_entry *entry = self->sum_log_end; entry != self->sum_log; entry--)
        *entry[-1].place = entry[-1].old;
    for (uint32_t k = 0; k < self->touched_count; k++) {
        model_slot_value *slot = &self->slots[self->touched[k]];
        slot->proposed = slot->kept;
        slot->touched = 0;
    }
    clear_logs(self);
}
