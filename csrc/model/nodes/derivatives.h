/* The partial derivatives of the functions in arithmetic.h. */
#ifndef LAM_MODEL_DERIVATIVES_H
#define LAM_MODEL_DERIVATIVES_H

#include "table.h"

typedef struct partials {
    double a, b, c;
} partials;

/* `value` is the function's. At a kink, either side's will do. */
LAM__INLINE partials partials_of(int op, double a, double b, double value) {
    switch (op) {
    case OP_ADD:
        return (partials){1, 1, 0};
    case OP_SUBTRACT:
        return (partials){1, -1, 0};
    case OP_MULTIPLY:
        return (partials){b, a, 0};
    case OP_DIVIDE:
        return (partials){1 / b, -value / b, 0};
    case OP_REMAINDER:
        return (partials){1, (value - a) / b, 0};
    case OP_POWER:
        return (partials){a != 0 ? b * value / a : b == 1, a > 0 ? value * log(a) : 0, 0};
    case OP_MINIMUM:
    case OP_MAXIMUM:
        return (partials){value == a, value != a, 0};
    case OP_HYPOT:
        return (partials){a / value, b / value, 0};
    case OP_ARCTAN2:
        return (partials){b / (a * a + b * b), -a / (a * a + b * b), 0};
    case OP_ABS:
        return (partials){(a > 0) - (a < 0), 0, 0};
    case OP_SQUARE:
        return (partials){2 * a, 0, 0};
    case OP_SQRT:
        return (partials){0.5 / value, 0, 0};
    case OP_EXP:
        return (partials){value, 0, 0};
    case OP_LOG:
        return (partials){1 / a, 0, 0};
    case OP_LOG2:
        return (partials){1 / (a * log(2)), 0, 0};
    case OP_LOG10:
        return (partials){1 / (a * log(10)), 0, 0};
    case OP_SIN:
        return (partials){cos(a), 0, 0};
    case OP_COS:
        return (partials){-sin(a), 0, 0};
    case OP_TANH:
        return (partials){1 - value * value, 0, 0};
    case OP_WHERE:
        return (partials){0, a > 0, !(a > 0)};
    default:
        return (partials){0, 0, 0};
    }
}

#endif
