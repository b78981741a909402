#include "strips.h"

/* Beyond this many nodes and terms, no move that anybody would wait for changes most of them. */
enum { MOST_ELEMENTS = 500000 };
/* In the evaluator's steps, as timed: to begin on a strip or a source, and for a node or a term. */
#define START_WORK 1.5
#define NODE_WORK 0.25
#define TERM_WORK 0.08

static uint32_t source_count(const model_program *program, size_t id) {
    const model_op op = program->nodes[id].op;
    if (op == OP_SUM)
        return (uint32_t)(program->term_starts[id + 1] - program->term_starts[id]);
    return op == OP_CONSTANT ? 0 : model_is_elementwise(op) ? 3 : 1;
}

static strip_source source_of(const model_program *program, size_t id, uint32_t k) {
    const model_node *node = &program->nodes[id];
    if (node->op != OP_SUM)
        return (strip_source){k == 0 ? node->a : k == 1 ? node->b : node->c, 0, 1};
    const int64_t term = program->term_starts[id] + k;
    return (strip_source){program->term_nodes[term], 0,
                          model_on_grid(program->term_weights[term], program->rounder[id])};
}

/* Adds the next node to a strip, if it fits. The second node sets the strides. */
static int extend(strip *self, strip_source *sources, const model_program *program, size_t id) {
    if (program->bucket_of[id] != program->bucket_of[self->first] ||
        source_count(program, id) != self->sources)
        return 0;
    for (uint32_t k = 0; k < self->sources; k++) {
        const strip_source own = source_of(program, id, k);
        const int64_t distance = own.start - sources[k].start;
        if (own.weight != sources[k].weight ||
            (self->count > 1 && distance != (int64_t)self->count * sources[k].stride))
            return 0;
    }
    for (uint32_t k = 0; k < self->sources && self->count == 1; k++)
        sources[k].stride = source_of(program, id, k).start - sources[k].start;
    return (int)++self->count;
}

static int can_be_stripped(const model_program *program) {
    int can = program->count + program->term_starts[program->count] <= MOST_ELEMENTS;
    for (size_t id = 0; can && id < program->count; id++)
        can = program->nodes[id].op != OP_ITEM && program->nodes[id].op != OP_BIN;
    return can && !program->slot_count && !program->path_count;
}

void model_strips_create(model_strips *self, const model_program *program, lam_setup *setup) {
    *self = (model_strips){.work = INFINITY};
    if (!can_be_stripped(program))
        return;
    const size_t most_sources = 3 * program->count + (size_t)program->term_starts[program->count];
    self->strips = setup->allocate(setup, program->count, sizeof *self->strips);
    self->sources = setup->allocate(setup, most_sources, sizeof *self->sources);
    self->terms = setup->allocate(setup, program->count, sizeof *self->terms);
    if (setup->error)
        return;
    strip *last = NULL;
    uint32_t sources = 0;
    self->work = TERM_WORK * program->cells;
    for (uint32_t id = 0; id < program->count; id++) {
        if (program->nodes[id].gain != 0)
            self->terms[self->term_count++] = id;
        if (id < program->cells || program->nodes[id].op == OP_GROUP)
            continue;
        self->work += NODE_WORK + TERM_WORK * source_count(program, id);
        if (last && extend(last, self->sources + last->first_source, program, id))
            continue;
        last = &self->strips[self->count++];
        *last = (strip){id, 1, sources, source_count(program, id)};
        for (uint32_t k = 0; k < last->sources; k++)
            self->sources[sources++] = source_of(program, id, k);
    }
    self->work +=
        START_WORK * (double)self->count + sources / 2 + NODE_WORK * (double)self->term_count;
}

double *model_strips_place(const model_strips *self, const model_program *program,
                           model_arena *arena) {
    /* An operand that is missing is -1, and reads zero. */
    double *values = model_take(arena, self->strips ? program->count + 1 : 1, sizeof *values);
    return values ? values + 1 : NULL;
}

LAM__INLINE void finish_all(const model_program *program, const strip *self, double *restrict out,
                            model_finish finish) {
    for (size_t k = 0; k < self->count; k++)
        out[k] = model_finished(program, finish, self->first + k, out[k]);
}

static void look_up(const model_program *program, const strip *self, strip_source source,
                    double *values) {
    const double *restrict in = values + source.start, *restrict tables = program->tables;
    const double *restrict starts = program->offset + self->first, last = program->last_entry;
    double *restrict out = values + self->first;
    for (ptrdiff_t k = 0; k < self->count; k++)
        out[k] = tables[model_place(starts[k] + source.weight * in[k * source.stride], last)];
}

/* Two sources at once, which halves the stores. */
LAM__INLINE void add_two(double *out, const double *before, ptrdiff_t count, const double *values,
                         strip_source a, strip_source b) {
    const double *restrict in_a = values + a.start, *restrict in_b = values + b.start;
    if (a.stride == 1 && b.stride == 1)
        for (ptrdiff_t k = 0; k < count; k++)
            out[k] = before[k] + a.weight * in_a[k] + b.weight * in_b[k];
    else
        for (ptrdiff_t k = 0; k < count; k++)
            out[k] = before[k] + a.weight * in_a[k * a.stride] + b.weight * in_b[k * b.stride];
}

static void add_up(const model_program *program, const strip *self, const strip_source *sources,
                   double *values) {
    const strip_source nothing = {-1, 0, 0};
    const model_finish finish = program->nodes[self->first].finish;
    double *out = values + self->first;
    if (self->count == 1 || !self->sources) {
        double sum = 0;
        for (uint32_t k = 0; k < self->sources; k++)
            sum += sources[k].weight * values[sources[k].start];
        for (size_t k = 0; k < self->count; k++)
            out[k] = sum + program->offset[self->first + k];
    } else if (self->sources == 1 && finish == FINISH_LOOKUP) {
        look_up(program, self, *sources, values);
        return;
    } else {
        add_two(out, program->offset + self->first, self->count, values, sources[0],
                self->sources > 1 ? sources[1] : nothing);
        for (uint32_t k = 2; k < self->sources; k += 2)
            add_two(out, out, self->count, values, sources[k],
                    k + 1 < self->sources ? sources[k + 1] : nothing);
    }
    if (finish == FINISH_CLAMP)
        finish_all(program, self, out, FINISH_CLAMP);
    else if (finish != FINISH_NONE)
        finish_all(program, self, out, finish);
}

LAM__INLINE void run_along(const model_program *program, const strip *self, strip_source source,
                           double *values, model_op op) {
    const double *in = values + source.start;
    double *out = values + self->first;
    const int begins =
        self->first == (uint32_t)program->bucket_starts[program->bucket_of[self->first]];
    double running = out[0] = begins ? in[0] : model_compute(op, out[-1], in[0], 0);
    /* A finite range rules NaN out, and minding it takes longer than all the rest. */
    const size_t last = self->first + self->count - 1;
    if (op == OP_RUNNING_MAXIMUM && program->high[last] - program->low[last] < INFINITY)
        for (ptrdiff_t k = 1; k < self->count; k++)
            out[k] = running = lam__max(running, in[k * source.stride]);
    else
        for (ptrdiff_t k = 1; k < self->count; k++)
            out[k] = running = model_compute(op, running, in[k * source.stride], 0);
}

LAM__INLINE void compute_all(const strip *self, const strip_source *sources, double *values,
                             model_op op) {
    const strip_source a = sources[0], b = sources[1], c = sources[2];
    for (ptrdiff_t k = 0; k < self->count; k++)
        values[self->first + k] =
            model_compute(op, values[a.start + k * a.stride], values[b.start + k * b.stride],
                          values[c.start + k * c.stride]);
}

static double other_value(const model_program *program, const double *values, size_t id) {
    const model_node *node = &program->nodes[id];
    if (node->op == OP_GATHER)
        return values[model_gathered(program, node, values[node->a])];
    return node->op == OP_CONSTANT ? program->offset[id] : values[node->a] == program->offset[id];
}

double model_strips_delta(const model_strips *self, const model_program *program, double *values,
                          const model_value *kept) {
    for (const strip *each = self->strips; each < self->strips + self->count; each++) {
        const strip_source *sources = self->sources + each->first_source;
        const model_op op = program->nodes[each->first].op;
        if (op == OP_SUM)
            add_up(program, each, sources, values);
        else if (op == OP_RUNNING_SUM)
            run_along(program, each, *sources, values, OP_RUNNING_SUM);
        else if (op == OP_RUNNING_MAXIMUM)
            run_along(program, each, *sources, values, OP_RUNNING_MAXIMUM);
        else if (op == OP_RUNNING_MINIMUM)
            run_along(program, each, *sources, values, OP_RUNNING_MINIMUM);
        else if (op == OP_MULTIPLY)
            compute_all(each, sources, values, OP_MULTIPLY);
        else if (op == OP_MAXIMUM)
            compute_all(each, sources, values, OP_MAXIMUM);
        else if (op != OP_CONSTANT && model_is_elementwise(op))
            compute_all(each, sources, values, op);
        else
            for (size_t id = each->first; id < each->first + each->count; id++)
                values[id] = other_value(program, values, id);
    }
    double delta = 0;
    for (const uint32_t *id = self->terms; id < self->terms + self->term_count; id++)
        delta += program->nodes[*id].gain * (values[*id] - kept[*id].value);
    return delta;
}
