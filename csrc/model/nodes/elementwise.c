/* A function of up to three operands, as numpy computes it. */
#include "extremes.h"
#include "table.h"

/* The remainder has the divisor's sign, and the quotient goes with it. */
static double real_remainder(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double floor_divide(double a, double b) {
    if (b == 0)
        return a / b;
    double rest = fmod(a, b);
    return round((a - rest) / b - (rest != 0 && (rest < 0) != (b < 0)));
}

LAM__INLINE int64_t whole(double value) {
    return (int64_t)lam__min(lam__max(value, -9e18), 9e18);
}

static double whole_divide(int64_t a, int64_t b, int wants_remainder) {
    if (b == 0)
        return 0;
    int64_t rest = a % b, borrows = rest != 0 && (rest < 0) != (b < 0);
    return (double)(wants_remainder ? rest + borrows * b : a / b - borrows);
}

/* Zeros are made positive where their sign could show, since whole numbers have no other. */
LAM__INLINE double compute(model_op op, double a, double b, double c) {
    switch (op) {
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b + 0.0;
    case OP_DIVIDE:
        return a / (b + 0.0);
    case OP_FLOOR_DIVIDE:
        return floor_divide(a, b + 0.0);
    case OP_REMAINDER:
        return real_remainder(a, b);
    case OP_WHOLE_DIVIDE:
    case OP_WHOLE_REMAINDER:
        return whole_divide(whole(a), whole(b), op == OP_WHOLE_REMAINDER);
    case OP_POWER:
        return pow(a + 0.0, b);
    case OP_MINIMUM:
        return model_minimum(a, b);
    case OP_MAXIMUM:
        return model_maximum(a, b);
    case OP_HYPOT:
        return hypot(a, b);
    case OP_LESS:
        return a < b;
    case OP_LESS_EQUAL:
        return a <= b;
    case OP_EQUAL:
        return a == b;
    case OP_BIT_AND:
        return (double)(whole(a) & whole(b));
    case OP_BIT_OR:
        return (double)(whole(a) | whole(b));
    case OP_BIT_XOR:
        return (double)(whole(a) ^ whole(b));
    case OP_SQRT:
        return sqrt(a);
    case OP_EXP:
        return exp(a);
    case OP_LOG:
        return log(a);
    case OP_LOG2:
        return log2(a);
    case OP_LOG10:
        return log10(a);
    case OP_SIN:
        return sin(a);
    case OP_COS:
        return cos(a);
    case OP_TANH:
        return tanh(a);
    case OP_FLOOR:
        return floor(a);
    case OP_TRUNC:
        return trunc(a) + 0.0;
    case OP_RINT:
        return rint(a);
    default:
        return lam__if_at_most(a, 0, c, b);
    }
}

LAM__INLINE double compute_node(const model_node *node, const model_value *values, model_op op) {
    return compute(op, values[node->a].value, values[node->b].value, values[node->c].value);
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (const model_op op = program->nodes[id].op; id < end; id++)
        into.values[id].value = compute_node(&program->nodes[id], into.values, op);
}

LAM__INLINE void compute_strip(const model_strip *strip, const strip_source *sources,
                               double *values, model_op op) {
    const strip_source a = sources[0], b = sources[1], c = sources[2];
    for (ptrdiff_t k = 0; k < strip->count; k++)
        values[strip->first + k] =
            compute(op, values[a.start + k * a.stride], values[b.start + k * b.stride],
                    values[c.start + k * c.stride]);
}

/* Here and below, the common cases are written out so that each gets a loop of its own. */
static void evaluate_strip(const model_program *program, const model_strip *strip,
                           const strip_source *sources, double *values) {
    const model_op op = program->nodes[strip->first].op;
    if (op == OP_MULTIPLY)
        compute_strip(strip, sources, values, OP_MULTIPLY);
    else if (op == OP_MAXIMUM)
        compute_strip(strip, sources, values, OP_MAXIMUM);
    else
        compute_strip(strip, sources, values, op);
}

LAM__INLINE void update_all(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end,
                            model_op op) {
    const model_value *values = evaluator->present.values;
    for (; at < end; at++)
        model_update(evaluator, *at, compute_node(&evaluator->program->nodes[*at], values, op), 0);
}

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
    .evaluate_strip = evaluate_strip,
    .propagate = propagate,
    .aim = aim,
};
