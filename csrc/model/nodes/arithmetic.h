/* The functions of up to three numbers, as numpy computes them. */
#ifndef LAM_MODEL_ARITHMETIC_H
#define LAM_MODEL_ARITHMETIC_H

#include "table.h"

/* NaN wins, as in numpy: it alone is not at most itself. */
LAM__INLINE double model_minimum(double a, double b) {
    return lam__if_at_most(a, a, lam__min(a, b), a);
}

LAM__INLINE double model_maximum(double a, double b) {
    return lam__if_at_most(a, a, lam__max(a, b), a);
}

/* The remainder has the divisor's sign, and the quotient goes with it. */
static inline double real_remainder(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static inline double floor_divide(double a, double b) {
    if (b == 0)
        return a / b;
    double rest = fmod(a, b);
    return round((a - rest) / b - (rest != 0 && (rest < 0) != (b < 0)));
}

LAM__INLINE int64_t whole(double value) {
    return (int64_t)lam__min(lam__max(value, -9e18), 9e18);
}

static inline double whole_divide(int64_t a, int64_t b, int wants_remainder) {
    if (b == 0)
        return 0;
    if (wants_remainder && a >= -b && a < b) /* as for an index, which needs no division */
        return (double)(a + (a < 0) * b);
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
    case OP_ARCTAN2:
        return atan2(a + 0.0, b + 0.0);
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

#endif
