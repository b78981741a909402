/* A running sum, maximum or minimum. A node takes in its operand a, and follows on from the node
 * before it. Each line is a bucket of its own. */
#include "arithmetic.h"

LAM__INLINE double combined(model_op op, double running, double next) {
    return op == OP_RUNNING_SUM       ? running + next
           : op == OP_RUNNING_MAXIMUM ? model_maximum(running, next)
                                      : model_minimum(running, next);
}

LAM__INLINE double of_nothing(model_op op) {
    return op == OP_RUNNING_SUM ? 0 : op == OP_RUNNING_MAXIMUM ? -INFINITY : INFINITY;
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    const model_op op = program->nodes[id].op;
    for (double running = of_nothing(op); id < end; id++)
        into.values[id].value = running =
            combined(op, running, into.values[program->nodes[id].a].value);
}

/* An extreme's slope goes to the latest entry that reached it. */
static void reverse(const model_program *program, model_evaluation at, size_t first, size_t id,
                    model_slopes *slopes) {
    for (double carried = 0; id-- > first;) {
        const model_node *node = &program->nodes[id];
        carried += slopes->of[id];
        if (node->op == OP_RUNNING_SUM || at.values[id].value == at.values[node->a].value) {
            slopes->of[node->a] += carried;
            carried = node->op == OP_RUNNING_SUM ? carried : 0;
        }
    }
}

/* A change runs along the line for as long as it makes a difference. */
LAM__INLINE void update_line(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end,
                             model_op op) {
    const model_program *program = evaluator->program;
    const model_value *values = evaluator->present.values;
    const int32_t *line = program->bucket_starts + program->bucket_of[*at];
    const size_t start = (size_t)line[0], after = (size_t)line[1];
    size_t first = *at, last = *at;
    for (; at < end; at++) {
        first = *at < first ? *at : first;
        last = *at > last ? *at : last;
    }
    double running = first == start ? of_nothing(op) : values[first - 1].value;
    int changed = 0;
    for (size_t id = first; id < after && (changed || id <= last); id++) {
        running = combined(op, running, values[program->nodes[id].a].value);
        changed = (changed || values[id].queued) && model_update(evaluator, id, running, 0);
    }
}

static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    const model_op op = evaluator->program->nodes[*at].op;
    if (op == OP_RUNNING_SUM)
        update_line(evaluator, at, end, OP_RUNNING_SUM);
    else
        update_line(evaluator, at, end, op);
}

/* At any entry of the line so far. */
static model_wish aim(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    id -= lam_below(self->rng, (uint32_t)(id + 1 - model_bucket_start(program, id)));
    return (model_wish){program->nodes[id].a, amount};
}

const node_kind running_kind = {
    .operands = 1,
    .evaluate = evaluate,
    .reverse = reverse,
    .propagate = propagate,
    .aim = aim,
};
