#include "kind.h"

/* Beyond this many nodes and terms, no move that anybody would wait for changes most of them. */
enum { MOST_ELEMENTS = 500000 };
/* In the evaluator's steps, as timed: to begin on a strip or a source, and for a node or a term. */
#define START_WORK 1.5
#define NODE_WORK 0.25
#define TERM_WORK 0.08

/* Adds the next node to a strip, if it fits. The second node sets the strides. */
static int extend(model_strip *self, strip_source *sources, const model_program *program,
                  size_t id) {
    if (program->bucket_of[id] != program->bucket_of[self->first] ||
        model_input_count(program, id) != self->sources)
        return 0;
    for (uint32_t k = 0; k < self->sources; k++) {
        const model_input own = model_input_of(program, id, k);
        const int64_t distance = own.node - sources[k].start;
        if (own.weight != sources[k].weight ||
            (self->count > 1 && distance != (int64_t)self->count * sources[k].stride))
            return 0;
    }
    for (uint32_t k = 0; k < self->sources && self->count == 1; k++)
        sources[k].stride = model_input_of(program, id, k).node - sources[k].start;
    return (int)++self->count;
}

static int can_be_stripped(const model_program *program) {
    int can = program->count + program->term_starts[program->count] <= MOST_ELEMENTS;
    MODEL_FOR_EACH_OP(op, program->ops) {
        can &= !program->kinds[op]->evaluate || program->kinds[op]->evaluate_strip;
    }
    return can;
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
    model_strip *last = NULL;
    uint32_t sources = 0;
    self->work = TERM_WORK * program->cells;
    for (uint32_t id = 0; id < program->count; id++) {
        if (program->nodes[id].gain != 0)
            self->terms[self->term_count++] = id;
        if (!model_kind_of(program, id)->evaluate)
            continue;
        self->work += NODE_WORK + TERM_WORK * model_input_count(program, id);
        if (last && extend(last, self->sources + last->first_source, program, id))
            continue;
        last = &self->strips[self->count++];
        *last = (model_strip){id, 1, sources, model_input_count(program, id)};
        for (uint32_t k = 0; k < last->sources; k++) {
            const model_input input = model_input_of(program, id, k);
            self->sources[sources++] = (strip_source){input.node, 0, input.weight};
        }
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

double model_strips_delta(const model_strips *self, const model_program *program, double *values,
                          const model_value *kept) {
    for (const model_strip *each = self->strips; each < self->strips + self->count; each++)
        model_kind_of(program, each->first)
            ->evaluate_strip(program, each, self->sources + each->first_source, values);
    double delta = 0;
    for (const uint32_t *id = self->terms; id < self->terms + self->term_count; id++)
        delta += program->nodes[*id].gain * (values[*id] - kept[*id].value);
    return delta;
}
