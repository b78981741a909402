#include "profile.h"

/* Like nodes take about the same time, so one drawn at random can stand for all of a call. */
static size_t any_below(model_profile *self, size_t count) {
    self->random = self->random * 1664525u + 1013904223u;
    return (size_t)((uint64_t)self->random * count >> 32);
}

/* How many of these nodes of one bucket to work out in one call. */
static size_t stride_of(const model_profile *self, int op, size_t count) {
    return self->block_ops >> op & 1 ? 1 : count;
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    model_profile *self = evaluator->program->profile;
    const uint32_t outer = self->activity;
    const int op = evaluator->program->nodes[*at].op;
    for (const size_t stride = stride_of(self, op, (size_t)(end - at)); at < end; at += stride) {
        const uint32_t node = at[any_below(self, stride)];
        self->activity = ACTIVITY_NODE + node;
        self->visits[node] += stride;
        self->plain_kinds[op]->propagate(evaluator, at, at + stride);
    }
    self->activity = outer;
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    model_profile *self = evaluator->program->profile;
    const uint32_t outer = self->activity;
    self->activity = ACTIVITY_OP + edge->place;
    self->plain_kinds[edge->place]->follow(evaluator, edge, old, value);
    self->activity = outer;
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    model_profile *self = program->profile;
    const uint32_t outer = self->activity;
    const int op = program->nodes[id].op;
    for (const size_t stride = stride_of(self, op, end - id); id < end; id += stride) {
        self->activity = (uint32_t)(ACTIVITY_NODE + id + any_below(self, stride));
        self->plain_kinds[op]->evaluate(program, into, id, id + stride);
    }
    self->activity = outer;
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    model_profile *self = program->profile;
    const uint32_t outer = self->activity;
    const int op = program->nodes[id].op;
    for (const size_t stride = stride_of(self, op, end - id); id < end; id += stride) {
        self->activity = (uint32_t)(ACTIVITY_NODE + id + any_below(self, stride));
        self->plain_kinds[op]->reverse(program, at, id, id + stride, slopes);
    }
    self->activity = outer;
}

static model_wish aim(const model_aim *aiming, size_t node, double amount) {
    const model_program *program = aiming->evaluator->program;
    model_profile *self = program->profile;
    const uint32_t outer = self->activity;
    self->activity = (uint32_t)(ACTIVITY_NODE + node);
    const model_wish wish = self->plain_kinds[program->nodes[node].op]->aim(aiming, node, amount);
    self->activity = outer;
    return wish;
}

static const model_network *network(model_evaluator *evaluator, size_t node, int needs_tails) {
    model_profile *self = evaluator->program->profile;
    const uint32_t outer = self->activity;
    self->activity = (uint32_t)(ACTIVITY_NODE + node);
    const node_kind *kind = self->plain_kinds[evaluator->program->nodes[node].op];
    const model_network *found = kind->network(evaluator, node, needs_tails);
    self->activity = outer;
    return found;
}

void model_profile_attach(model_profile *self, model_program *program, uint64_t block_ops,
                          uint64_t *visits) {
    *self = (model_profile){.block_ops = block_ops, .visits = visits};
    self->plain_kinds = program->kinds;
    for (int op = 0; op < MODEL_OPS; op++) {
        if (!program->kinds[op])
            continue;
        node_kind *kind = &self->marking[op];
        *kind = *program->kinds[op];
        kind->follow = kind->follow ? follow : NULL;
        kind->evaluate = kind->evaluate ? evaluate : NULL;
        kind->reverse = kind->reverse ? reverse : NULL;
        kind->aim = kind->aim ? aim : NULL;
        kind->network = kind->network ? network : NULL;
        self->kinds[op] = kind;
    }
    for (size_t bucket = 0; bucket < program->buckets; bucket++)
        program->propagators[bucket] = propagate;
    program->kinds = self->kinds;
    program->profile = self;
}
