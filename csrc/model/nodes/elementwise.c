/* A function of up to three operands. */
#include "arithmetic.h"
#include "derivatives.h"

LAM__INLINE double compute_node(const model_node *node, const model_value *values, model_op op) {
    return compute(op, values[node->a].value, values[node->b].value, values[node->c].value);
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (const model_op op = program->nodes[id].op; id < end; id++)
        into.values[id].value = compute_node(&program->nodes[id], into.values, op);
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    for (const model_value *values = at.values; id < end; id++) {
        const model_node *node = &program->nodes[id];
        const partials own =
            partials_of(node->op, values[node->a].value, values[node->b].value, values[id].value);
        slopes->of[node->a] += model_chain(slopes->of[id], own.a);
        slopes->of[node->b] += model_chain(slopes->of[id], own.b);
        slopes->of[node->c] += model_chain(slopes->of[id], own.c);
    }
}

LAM__INLINE void update_all(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end,
                            model_op op) {
    const model_value *values = evaluator->present.values;
    for (; at < end; at++)
        model_update(evaluator, *at, compute_node(&evaluator->program->nodes[*at], values, op), 0);
}

/* The commonest case is written out, so that it gets a loop of its own. */
static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    const model_op op = evaluator->program->nodes[*at].op;
    if (op == OP_MULTIPLY)
        update_all(evaluator, at, end, OP_MULTIPLY);
    else
        update_all(evaluator, at, end, op);
}

/* By the slope along one operand. Where there is none, that operand changes blindly. */
static model_wish aim(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const model_node *node = &program->nodes[id];
    const int32_t operands[] = {node->a, node->b, node->c};
    const uint32_t count = 1 + (node->b >= 0) + (node->c >= 0);
    int32_t blind = -1;
    for (uint32_t k = lam_below(self->rng, count), left = count; left--; k = (k + 1) % count) {
        const int32_t operand = operands[k];
        if (program->nodes[operand].op == OP_CONSTANT || aim_is_taken(self, operand))
            continue;
        double at[] = {aim_value_of(self, node->a), aim_value_of(self, node->b),
                       aim_value_of(self, node->c)};
        if (node->op == OP_EQUAL)
            return amount > 0 ? (model_wish){operand, at[!k] - at[k]}
                              : aim_at_any_other_value(self, operand);
        const double old = at[k];
        double step = aim_either_sign(self, program->whole[operand] ? 1 : 1e-8 * fabs(old) + 1e-12);
        if (old + step > program->high[operand] || old + step < program->low[operand])
            step = -step;
        at[k] += step;
        const double rise =
            compute(node->op, at[0], at[1], at[2]) - aim_value_of(self, (int32_t)id);
        if (rise != 0 && fabs(rise) < INFINITY)
            return (model_wish){operand, amount * (at[k] - old) / rise};
        blind = operand;
    }
    return blind < 0 ? AIM_NOWHERE : aim_at_any_other_value(self, blind);
}

const node_kind elementwise_kind = {
    .operands = 3,
    .is_function = 1,
    .evaluate = evaluate,
    .reverse = reverse,
    .propagate = propagate,
    .aim = aim,
};
