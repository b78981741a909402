#include "formula.h"

#include "arithmetic.h"

#define EACH(value)                                                                                \
    FOR_EACH_LANE(k, count) out[k] = (value);                                                      \
    return

LAM__INLINE double either(int is_first, double first, double second) {
    return is_first ? first : second;
}

/* These are as in arithmetic.h, but in a form that compilers make vectors of. */
LAM__INLINE void combine(int64_t op, size_t count, double *restrict out, const double *restrict a,
                         const double *restrict b, const double *restrict c) {
    switch (op) {
    case OP_ADD:
        EACH(a[k] + b[k]);
    case OP_SUBTRACT:
        EACH(a[k] - b[k]);
    case OP_MULTIPLY:
        EACH(a[k] * b[k]);
    case OP_DIVIDE:
        EACH(a[k] / (b[k] + 0.0));
    case OP_SQUARE:
        EACH(a[k] * a[k]);
    case OP_ABS:
        EACH(fabs(a[k]));
    case OP_SQRT:
        EACH(sqrt(a[k]));
    case OP_MINIMUM:
        EACH(either(a[k] == a[k], lam__min(a[k], b[k]), a[k]));
    case OP_MAXIMUM:
        EACH(either(a[k] == a[k], lam__max(a[k], b[k]), a[k]));
    case OP_LESS:
        EACH(either(a[k] < b[k], 1, 0));
    case OP_LESS_EQUAL:
        EACH(either(a[k] <= b[k], 1, 0));
    case OP_EQUAL:
        EACH(either(a[k] == b[k], 1, 0));
    case OP_NOT_EQUAL:
        EACH(either(a[k] == b[k], 0, 1));
    case OP_WHERE:
        EACH(either(a[k] == 0, c[k], b[k]));
    case STEP_LEAST:
        EACH(lam__min(a[k], b[k]));
    case STEP_MOST:
        EACH(lam__max(a[k], b[k]));
    case STEP_SQUARED_DIFFERENCE:
        EACH((a[k] - b[k]) * (a[k] - b[k]));
    case STEP_PRODUCT_PLUS:
        EACH(a[k] * b[k] + c[k]);
    default:
        for (size_t k = 0; k < count; k++)
            out[k] = compute((model_op)op, a[k], b[k], c[k]);
    }
}

/* Written out, since compilers would make a vector of the indices only to take it apart again. */
#define GATHER(value)                                                                              \
    for (size_t base = 0; base < count; base += LANES) {                                           \
        size_t k = base;                                                                           \
        const double first = (value), second = (k++, value), third = (k++, value);                 \
        const double fourth = (k++, value);                                                        \
        LAM_ADDRESSES_FIRST();                                                                     \
        out[base] = first, out[base + 1] = second, out[base + 2] = third, out[base + 3] = fourth;  \
    }

LAM__INLINE void gather_inputs(const formula *self, const formula_pass *pass, double *restrict out,
                               const int32_t *restrict indices) {
    const double *restrict inputs = pass->inputs;
    const int32_t *restrict entries = pass->entries;
    size_t count = pass->count;
    if (!entries) {
        indices += pass->first;
        GATHER(inputs[indices[k]])
        return;
    }
    const size_t regular = pass->regular < count ? pass->regular : count;
    const ptrdiff_t copies = (ptrdiff_t)self->input_count;
    for (size_t k = 0; k < regular; k += LANES) {
        const ptrdiff_t input = indices[entries[k]], is_same = input == indices[entries[k + 1]];
        const double *group = inputs + input + (-is_same & (copies + (LANES - 1) * input));
        /* A plain copy would be made a call of memmove. */
        LAM_VECTORISED for (size_t lane = 0; lane < LANES; lane++) out[k + lane] =
            group[lane] + 0.0;
    }
    out += regular, entries += regular, count -= regular;
    GATHER(inputs[indices[entries[k]]])
}

LAM__INLINE void gather_numbers(const int32_t *restrict entries, size_t count, double *restrict out,
                                const double *restrict numbers){GATHER(numbers[entries[k]])}

LAM__INLINE void fill(size_t count, double *out, double value) {
    EACH(value);
}

/* Ranges are proved when compiling; `last` makes it certain. */
LAM__INLINE void look_up(size_t count, double *restrict out, const double *restrict places,
                         const double *restrict table, uint64_t last) {
    for (size_t k = 0; k < count; k++) {
        const uint64_t place = (uint64_t)(int64_t)places[k];
        out[k] = table[place < last ? place : last];
    }
}

LAM__INLINE void run_along(int64_t op, size_t count, double *out, const double *a,
                           const double *before) {
    if (op == OP_RUNNING_SUM) {
        double running = before ? *before : 0;
        for (size_t k = 0; k < count; k++)
            out[k] = running += a[k];
        return;
    }
    double running = before ? *before : a[0];
    if (op == STEP_RUNNING_MOST)
        for (size_t k = 0; k < count; k++)
            out[k] = running = lam__max(running, a[k]);
    else
        for (size_t k = 0; k < count; k++)
            out[k] = running = op == OP_RUNNING_MAXIMUM ? model_maximum(running, a[k])
                                                        : model_minimum(running, a[k]);
}

LAM__INLINE void run(const formula *self, const formula_pass *given) {
    const formula_pass pass = *given;
    const double **results = pass.results, *result = NULL;
    for (size_t number = 0; number < self->step_count; results[number++] = result) {
        const formula_step *step = &self->steps[number];
        double *out = number + 1 < self->step_count ? pass.tiles + step->tile * TILE : pass.terms;
        result = out;
        switch (step->op) {
        case STEP_INPUT:
            gather_inputs(self, &pass, out, self->indices + step->offset);
            break;
        case STEP_ONE_INPUT:
            fill(pass.count, out, pass.inputs[step->offset]);
            break;
        case STEP_NUMBERS:
            if (pass.entries)
                gather_numbers(pass.entries, pass.count, out, self->numbers + step->offset);
            else
                result = self->numbers + step->offset + pass.first;
            break;
        case STEP_NUMBER:
            result = self->numbers + step->offset;
            break;
        case STEP_ARRAY:
            result = pass.arrays + (size_t)step->offset * self->stride + pass.first;
            break;
        case OP_LOOKUP:
            look_up(pass.count, out, results[step->a], self->numbers + step->offset,
                    (uint64_t)step->last);
            break;
        case OP_RUNNING_SUM:
        case OP_RUNNING_MAXIMUM:
        case OP_RUNNING_MINIMUM:
        case STEP_RUNNING_MOST: {
            const size_t at = (size_t)step->offset * self->stride + pass.first;
            run_along(step->op, pass.count, pass.arrays + at, results[step->a],
                      pass.first ? pass.arrays_before + at - 1 : NULL);
            result = pass.arrays + at;
            break;
        }
        default:
            combine(step->op, pass.count, out, results[step->a], results[step->b],
                    results[step->c]);
        }
    }
    if (result != pass.terms)
        memcpy(pass.terms, result, pass.count * sizeof *result);
}

static void run_portable(const formula *self, const formula_pass *pass) {
    run(self, pass);
}

LAM_AVX2 static void run_avx2(const formula *self, const formula_pass *pass) {
    run(self, pass);
}

formula_runner *formula_best_runner(void) {
    return FORMULA_PICK(run_portable, run_avx2);
}
