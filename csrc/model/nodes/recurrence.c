/* A recurrence, and its entries, which have it in b. recurrence.h says how it is kept. */
#include "recurrence.h"

#define DENSITY_RATE 0.02
/* The work of a vertex that changes, of an input that does, and of an entry of a formula. */
#define VERTEX_WORK 0.5
enum { READ_WORK = 4, FORMULA_WORK = 12 };
/* The most vertices that an aim goes back through. */
enum { LONGEST_AIM = 256 };

static const recurrence *recurrence_of(const model_program *program, size_t id) {
    return ((const recurrences *)program->data[OP_RECURRENCE])->all + program->nodes[id].c;
}

static recurrence_memory *memory_of(const model_evaluator *evaluator, size_t id) {
    return (recurrence_memory *)evaluator->memory[OP_RECURRENCE] + evaluator->program->nodes[id].c;
}

static recurrence_values values_in(const recurrence *self, model_evaluation evaluation) {
    model_arena arena = {evaluation.arrays, self->arrays};
    return recurrence_values_at(self, &arena);
}

/* An edge's weight is the input's number, or that of its read. */
static void connect(model_program *program, size_t id) {
    const recurrence *self = recurrence_of(program, id);
    for (size_t k = 0; k < self->input_count; k++)
        model_listen(program, self->inputs[k], OP_RECURRENCE, (uint32_t)id,
                     (double)(self->op ? k : k / TERMS_A_READ));
}

/* Where there is a cycle the values mean nothing, but whatever reads them counts on their range. */
static double entry_value(const recurrence *self, const model_program *program, size_t entry,
                          double value, int32_t cycles) {
    return cycles ? lam__min(lam__max(0, program->low[entry]), program->high[entry])
                  : self->sign * value + 0.0;
}

/* The total is the number of reads that close a cycle. */
static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++) {
        const recurrence *self = recurrence_of(program, id);
        const recurrence_values values = values_in(self, into);
        const int32_t cycles = recurrence_solve(self, into.values, values);
        into.values[id].value = cycles > 0, into.values[id].total = cycles;
        for (size_t k = 0, entry = self->first_entry; k < self->output_count; k++, entry++)
            into.values[entry].value =
                entry_value(self, program, entry, values.of[self->outputs[k]], cycles);
    }
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    for (; id < end; id++) {
        const recurrence *self = recurrence_of(program, id);
        recurrence_reverse(self, values_in(self, at), slopes);
    }
}

#define FOR_EACH_MEMORY(self, evaluator)                                                           \
    for (recurrence_memory                                                                         \
             *self = (evaluator)->memory[OP_RECURRENCE],                                           \
             *end_ =                                                                               \
                 self + ((const recurrences *)(evaluator)->program->data[OP_RECURRENCE])->count;   \
         self < end_; self++)

static void reset(model_evaluator *evaluator) {
    FOR_EACH_MEMORY(self, evaluator) {
        const recurrence *of = self->of;
        self->now = values_in(of, evaluator->present);
        recurrence_adopt(self);
        self->is_lost = evaluator->present.values[of->node].value != 0, self->was_rebuilt = 0;
        self->network = (model_network){.origin = of->origin,
                                        .peak = of->peak,
                                        .read_starts = of->read_starts,
                                        .first_read_of = self->first_read_of,
                                        .reads = self->now.reads,
                                        .links = self->links,
                                        .is_fixed = of->is_fixed,
                                        .heads = self->now.of,
                                        .tails = self->tails,
                                        .ends = of->ends};
    }
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    (void)old, (void)value;
    listed_add(&memory_of(evaluator, edge->target)->heard, (int32_t)edge->weight);
    model_wake(evaluator, edge->target);
    model_enlist(evaluator, OP_RECURRENCE);
}

LAM__INLINE void loosen(recurrence_memory *self, int32_t read) {
    recurrence_log_read(self, read);
    recurrence_unlink(self, read);
    listed_add(&self->loose, read);
}

LAM__INLINE void change(recurrence_memory *self, int32_t vertex, double value) {
    self->now.of[vertex] = value;
    sorted_add(&self->unpublished, vertex);
    RECURRENCE_FOR_EACH_READ_OF(read, self, vertex) {
        sorted_add(&self->queue, self->rank[self->now.reads[read].reader]);
    }
}

static void hear_path(recurrence_memory *self, const model_value *nodes, int32_t read) {
    network_read *now = &self->now.reads[read];
    const network_read due = recurrence_read(self->of, nodes, read, now->reader);
    recurrence_log_read(self, read);
    now->first = due.first, now->second = due.second;
    if (due.source != now->source)
        loosen(self, read);
    sorted_add(&self->queue, self->rank[now->reader]);
}

static void hear_input(recurrence_memory *self, const model_value *nodes, int32_t input) {
    change(self, input, nodes[self->of->inputs[input]].value);
    /* A choice's second read may be in this very list, so none is loosened on the way. */
    RECURRENCE_FOR_EACH_READ_OF(read, self, input) {
        const int32_t reader = self->now.reads[read].reader;
        if (recurrence_is_choice(self->of, reader) && read == self->of->read_starts[reader])
            listed_add(&self->ahead, reader);
    }
    while (self->ahead.count)
        loosen(self, self->of->read_starts[listed_pop(&self->ahead)] + 1);
}

/* All old sources go before any new one comes, or the two could make a cycle between them. */
static int take_in_inputs(recurrence_memory *self, const model_value *nodes) {
    const recurrence *of = self->of;
    while (self->heard.count)
        (of->op ? hear_input : hear_path)(self, nodes, listed_pop(&self->heard));
    while (self->loose.count) {
        const int32_t read = listed_pop(&self->loose), reader = self->now.reads[read].reader;
        const int32_t source = of->op ? recurrence_choose(of, &self->now, reader)
                                      : recurrence_read(of, nodes, read, reader).source;
        if (!recurrence_attach(self, read, source))
            return 0;
    }
    return 1;
}

static int carry_formula(recurrence_memory *self) {
    const recurrence *of = self->of;
    for (int32_t rank; (rank = sorted_pop(&self->queue)) >= 0;) {
        const int32_t vertex = self->now.order[rank], read = of->read_starts[vertex] + 1;
        const int32_t source =
            recurrence_is_choice(of, vertex) ? recurrence_choose(of, &self->now, vertex) : -1;
        if (source >= 0 && source != self->now.reads[read].source) {
            recurrence_log_read(self, read);
            recurrence_unlink(self, read);
            sorted_add(&self->queue, rank);
            if (!recurrence_attach(self, read, source))
                return 0;
            continue;
        }
        const double value = recurrence_step(of, &self->now, vertex);
        if (lam__bits(value) != lam__bits(self->now.of[vertex]))
            change(self, vertex, value);
    }
    return 1;
}

static void carry_paths(recurrence_memory *self) {
    for (int32_t rank; (rank = sorted_pop(&self->queue)) >= 0;) {
        const int32_t vertex = self->now.order[rank];
        const double value = recurrence_longest(self->of, &self->now, vertex);
        if (value != self->now.of[vertex])
            change(self, vertex, value);
    }
}

LAM__INLINE void publish(model_evaluator *evaluator, const recurrence_memory *self, int32_t vertex,
                         int32_t cycles) {
    const size_t entry = (size_t)self->of->entry_of[vertex];
    const double value =
        entry_value(self->of, evaluator->program, entry, self->now.of[vertex], cycles);
    if (lam__bits(value) != lam__bits(evaluator->present.values[entry].value))
        model_update(evaluator, entry, value, 0);
}

static void publish_all(model_evaluator *evaluator, const recurrence_memory *self, int32_t cycles) {
    for (size_t k = 0; k < self->of->used_count; k++)
        publish(evaluator, self, self->of->used_outputs[k], cycles);
}

/* These two return how many vertices have changed. */
static int32_t publish_changes(model_evaluator *evaluator, recurrence_memory *self) {
    int32_t count = 0;
    for (int32_t vertex; (vertex = sorted_pop(&self->unpublished)) >= 0;) {
        listed_add(&self->changed_values, vertex);
        count += lam__bits(self->now.of[vertex]) != lam__bits(self->kept_values[vertex]);
        if (self->of->entry_of[vertex] >= 0)
            publish(evaluator, self, vertex, 0);
    }
    return count;
}

static int32_t sweep_paths(model_evaluator *evaluator, recurrence_memory *self) {
    const recurrence of = *self->of;
    const recurrence_values now = self->now;
    int32_t count = 0;
    for (int32_t rank = sorted_pop(&self->queue); rank > 0 && rank < of.size; rank++) {
        const int32_t vertex = now.order[rank];
        const double value = recurrence_longest(&of, &now, vertex);
        count += (value != now.of[vertex]) & (value != self->kept_values[vertex]);
        now.of[vertex] = value;
    }
    sorted_clear(&self->queue);
    self->is_swept = 1;
    publish_all(evaluator, self, 0);
    return count;
}

static int32_t rebuild(recurrence_memory *self, const model_value *nodes) {
    const int32_t cycles = recurrence_solve(self->of, nodes, self->now);
    recurrence_adopt(self);
    self->is_lost = cycles > 0;
    return cycles;
}

static void propagate_one(model_evaluator *evaluator, recurrence_memory *self) {
    const recurrence *of = self->of;
    const model_value *nodes = evaluator->present.values;
    const model_entry *logged = evaluator->log_end;
    evaluator->work += READ_WORK * (uint64_t)self->heard.count;
    int is_sound = !self->is_lost && take_in_inputs(self, nodes);
    /* A choice that has yet to be made again may be what closes the cycle. */
    int32_t cycles = !is_sound && !self->is_lost && !of->chooses_by_entries;
    is_sound = is_sound && (!of->op || carry_formula(self));
    if (is_sound) {
        const int sweeps = !of->op && recurrence_is_dense(self);
        if (!sweeps)
            carry_paths(self);
        const int32_t count =
            sweeps ? sweep_paths(evaluator, self) : publish_changes(evaluator, self);
        self->density += DENSITY_RATE * ((double)count / of->size - self->density);
        evaluator->work += of->op ? 0 : (uint64_t)(VERTEX_WORK * count);
    } else if (!cycles || evaluator->hopeless == INFINITY) {
        cycles = rebuild(self, nodes);
        self->was_rebuilt = 1;
        publish_all(evaluator, self, cycles);
        evaluator->work += cycles ? (uint64_t)of->read_count : 0;
    }
    /* Whether a formula had to be rebuilt may depend on its order, so only its entries count. */
    evaluator->work += of->op ? FORMULA_WORK * (uint64_t)(evaluator->log_end - logged) : 0;
    model_update(evaluator, of->node, cycles > 0, cycles);
    if (cycles && evaluator->hopeless < INFINITY)
        evaluator->delta = INFINITY;
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (; at < end; at++)
        propagate_one(evaluator, memory_of(evaluator, *at));
}

static void copy_changed_values(recurrence_memory *self, double *to, const double *from) {
    if (self->is_swept)
        memcpy(to, from, (size_t)self->of->size * sizeof *to);
    self->is_swept = 0;
    while (self->changed_values.count) {
        const int32_t vertex = listed_pop(&self->changed_values);
        to[vertex] = from[vertex];
    }
}

static void keep(model_evaluator *evaluator) {
    FOR_EACH_MEMORY(self, evaluator) {
        copy_changed_values(self, self->kept_values, self->now.of);
        listed_clear(&self->changed_ranks);
        while (self->changed_reads.count) {
            const int32_t read = listed_pop(&self->changed_reads);
            listed_add(&self->stale_tails, self->kept_reads[read].source);
            listed_add(&self->stale_tails, self->now.reads[read].source);
        }
        self->was_rebuilt = 0;
    }
}

static void undo(model_evaluator *evaluator) {
    FOR_EACH_MEMORY(self, evaluator) {
        if (self->was_rebuilt)
            rebuild(self, evaluator->present.values);
        for (int32_t vertex; (vertex = sorted_pop(&self->unpublished)) >= 0;)
            listed_add(&self->changed_values, vertex);
        copy_changed_values(self, self->now.of, self->kept_values);
        recurrence_restore_order(self);
        listed_clear(&self->heard), listed_clear(&self->loose), sorted_clear(&self->queue);
        self->was_rebuilt = 0;
    }
}

static const model_network *network(model_evaluator *evaluator, size_t id, int needs_tails) {
    recurrence_memory *self = memory_of(evaluator, id);
    if (needs_tails && !self->is_lost)
        recurrence_renew_tails(self);
    return self->is_lost ? NULL : &self->network;
}

/* Back along reads that count, to one of the inputs. A formula's slope may have either sign. */
static model_wish aim(const model_aim *aiming, size_t id, double amount) {
    const model_program *program = aiming->evaluator->program;
    const recurrence_memory *self = memory_of(aiming->evaluator, (size_t)program->nodes[id].b);
    const recurrence *of = self->of;
    int32_t vertex = of->outputs[id - of->first_entry];
    for (int steps = 0; steps < LONGEST_AIM; steps++) {
        if (of->op && (size_t)vertex < of->input_count)
            return (model_wish){of->inputs[vertex], aim_either_sign(aiming, amount)};
        const int32_t first = of->read_starts[vertex], count = of->read_starts[vertex + 1] - first;
        int32_t read = -1;
        for (int32_t k = first, seen = 0; k < first + count; k++) {
            const network_read *each = &self->now.reads[k];
            const int counts = of->op ? of->op[each->source] != OP_CONSTANT
                                      : network_arrival(self->now.of, each) == self->now.of[vertex];
            read = counts && !lam_below(aiming->rng, (uint32_t)++seen) ? k : read;
        }
        aiming->evaluator->work += (uint64_t)count;
        if (read < 0)
            break;
        vertex = self->now.reads[read].source;
        if (of->op)
            continue;
        const int32_t length = of->inputs[TERMS_A_READ * read + 1 + (int)lam_below(aiming->rng, 2)];
        if (program->nodes[length].op != OP_CONSTANT && lam_below(aiming->rng, 2))
            return (model_wish){length, amount};
    }
    return AIM_NOWHERE;
}

static void validate(const model_evaluator *evaluator, model_evaluation truth, model_flaw *flaw) {
    (void)truth;
    FOR_EACH_MEMORY(self, evaluator) {
        if (!self->is_lost)
            recurrence_validate(self, evaluator->present.values, flaw);
    }
}

const node_kind recurrence_kind = {
    .has_terms = 1,
    .create = recurrence_create,
    .connect = connect,
    .settle = recurrence_settle,
    .evaluate = evaluate,
    .reverse = reverse,
    .place = recurrence_place,
    .reset = reset,
    .follow = follow,
    .propagate = propagate,
    .keep = keep,
    .undo = undo,
    .network = network,
    .validate = validate,
};

/* No entry is ever woken. Only a kind that could be is taken to change. */
const node_kind entry_kind = {.propagate = propagate, .aim = aim};
