/* What single nodes compute, as numpy does it. */
#ifndef LAM_MODEL_ARITHMETIC_H
#define LAM_MODEL_ARITHMETIC_H

#include <float.h>

#include "program.h"

/* A sum from which terms can be taken away again. It is exact while all terms lie within a factor
 * of about 1e16 of each other; beyond that, `lost` bounds its error. */
typedef struct compensated_sum {
    double high, low, lost;
    int32_t up, down; /* terms that are +inf, and -inf; NaN counts as both */
} compensated_sum;

/* Knuth's sum with its exact rounding error. */
LAM__INLINE double two_sum(double a, double b, double *error) {
    double sum = a + b, part = sum - a;
    *error = (a - (sum - part)) + (b - part);
    return sum;
}

/* Adds a term if `sign` is 1, and takes it away if -1. */
LAM__INLINE void compensated_add(compensated_sum *self, double term, int sign) {
    if (LAM__RARELY(!(fabs(term) <= DBL_MAX))) {
        self->up += sign * !(term < 0);
        self->down += sign * !(term > 0);
        return;
    }
    double error, lost;
    self->high = two_sum(self->high, sign * term, &error);
    self->low = two_sum(self->low, error, &lost);
    self->lost += fabs(lost);
}

LAM__INLINE double compensated_value(compensated_sum *self) {
    if (fabs(self->high) <= DBL_MAX)
        self->high = two_sum(self->high, self->low, &self->low);
    if (LAM__RARELY(self->up | self->down))
        return !self->down ? INFINITY : self->up ? NAN : -INFINITY;
    return self->high;
}

LAM__INLINE int compensated_is_spoilt(const compensated_sum *self) {
    return !(self->lost <= 1e-17 * fabs(self->high));
}

/* NaN wins, as in numpy: it alone is not at most itself. */
LAM__INLINE double model_minimum(double a, double b) {
    return lam__if_at_most(a, a, lam__min(a, b), a);
}

LAM__INLINE double model_maximum(double a, double b) {
    return lam__if_at_most(a, a, lam__max(a, b), a);
}

/* The remainder has the divisor's sign, and the quotient goes with it. */
static inline double model_remainder(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static inline double model_floor_divide(double a, double b) {
    if (b == 0)
        return a / b;
    double rest = fmod(a, b);
    return round((a - rest) / b - (rest != 0 && (rest < 0) != (b < 0)));
}

LAM__INLINE int64_t model_whole(double value) {
    return (int64_t)lam__min(lam__max(value, -9e18), 9e18);
}

static inline double model_whole_divide(int64_t a, int64_t b, int wants_remainder) {
    if (b == 0)
        return 0;
    int64_t rest = a % b, borrows = rest != 0 && (rest < 0) != (b < 0);
    return (double)(wants_remainder ? rest + borrows * b : a / b - borrows);
}

/* Zeros are made positive where their sign could show, since whole numbers have no other. */
LAM__INLINE double model_compute(model_op op, double a, double b, double c) {
    switch (op) {
    case OP_ADD:
    case OP_RUNNING_SUM:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b + 0.0;
    case OP_DIVIDE:
        return a / (b + 0.0);
    case OP_FLOOR_DIVIDE:
        return model_floor_divide(a, b + 0.0);
    case OP_REMAINDER:
        return model_remainder(a, b);
    case OP_WHOLE_DIVIDE:
    case OP_WHOLE_REMAINDER:
        return model_whole_divide(model_whole(a), model_whole(b), op == OP_WHOLE_REMAINDER);
    case OP_POWER:
        return pow(a + 0.0, b);
    case OP_MINIMUM:
    case OP_RUNNING_MINIMUM:
        return model_minimum(a, b);
    case OP_MAXIMUM:
    case OP_RUNNING_MAXIMUM:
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
        return (double)(model_whole(a) & model_whole(b));
    case OP_BIT_OR:
        return (double)(model_whole(a) | model_whole(b));
    case OP_BIT_XOR:
        return (double)(model_whole(a) ^ model_whole(b));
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

LAM__INLINE double model_finished(const model_program *program, model_finish finish, size_t id,
                                  double total) {
    switch (finish) {
    case FINISH_NONE:
        return total;
    case FINISH_CLAMP: /* in this order, NaN passes through */
        return lam__min(program->limits[2 * id + 1], lam__max(program->limits[2 * id], total));
    case FINISH_ABS:
        return fabs(total);
    case FINISH_SQUARE:
        return total * total;
    case FINISH_IS_ZERO:
        return total == 0;
    case FINISH_IS_NONZERO:
        return total != 0;
    default:
        return program->tables[model_place(total, program->last_entry)];
    }
}

#endif
