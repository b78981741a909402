/* A source: a dense matrix times the inputs, plus whole multiples of products of two inputs.
 *
 * Whole numbers add up exactly. A real term is split into two parts, each on a grid on which its
 * sums are exact. So either way the array depends on the state alone, and cannot drift. */
#include "fused.h"

typedef void column_adder(const double *column, double old, double value, const double *rounders,
                          const source_view *, const double *from, double *to);

typedef struct product {
    const int32_t *column_of; /* by input; -1 if it has none */
    const double *columns;
    const double *rounders; /* of the two grids; 0 for whole numbers */
    /* By input, its products with others: an entry, a partner and a weight each. */
    const int64_t *starts;
    const int32_t *entries, *partners;
    const double *weights;
    size_t input_count;
    column_adder *add_column;
} product;

LAM__INLINE void add_whole(size_t count, const double *restrict column, double change,
                           const double *from, double *to) {
    double sums[LANES];
    for (size_t base = 0; base < count; base += LANES) {
        LAM_VECTORISED for (size_t k = 0; k < LANES; k++) sums[k] =
            from[base + k] + change * column[base + k];
        memcpy(to + base, sums, sizeof sums);
    }
}

/* The second and third arrays hold the sums of the parts. */
LAM__INLINE void add_real(size_t count, size_t stride, const double *restrict column, double old,
                          double value, const double *rounders, const double *from, double *to) {
    const double coarse = rounders[0], fine = rounders[1];
    double totals[LANES], highs[LANES], lows[LANES];
    for (size_t base = 0; base < count; base += LANES) {
        LAM_VECTORISED for (size_t k = 0; k < LANES; k++) {
            const double was = column[base + k] * old, term = column[base + k] * value;
            const double was_high = was + coarse - coarse, high = term + coarse - coarse;
            const double was_low = was - was_high + fine - fine, low = term - high + fine - fine;
            highs[k] = from[stride + base + k] + (high - was_high);
            lows[k] = from[2 * stride + base + k] + (low - was_low);
            totals[k] = highs[k] + lows[k];
        }
        memcpy(to + base, totals, sizeof totals);
        memcpy(to + stride + base, highs, sizeof highs);
        memcpy(to + 2 * stride + base, lows, sizeof lows);
    }
}

#define ADD_COLUMN(name)                                                                           \
    static void name(const double *column, double old, double value, const double *rounders,       \
                     const source_view *view, const double *from, double *to) {                    \
        if (rounders[0] == 0)                                                                      \
            add_whole(view->count, column, value - old, from, to);                                 \
        else                                                                                       \
            add_real(view->count, view->stride, column, old, value, rounders, from, to);           \
    }
ADD_COLUMN(add_portable)
LAM_AVX2 ADD_COLUMN(add_avx2)

    static void *create(lam_setup *setup, const char *name) {
    product *self = setup->allocate(setup, 1, sizeof *self);
    if (!self)
        return NULL;
    self->column_of = fused_argument(setup, name, "column_of", LAM_INT32, &self->input_count);
    self->columns = fused_argument(setup, name, "columns", LAM_FLOAT64, NULL);
    self->rounders = fused_argument(setup, name, "rounders", LAM_FLOAT64, NULL);
    self->starts = fused_argument(setup, name, "starts", LAM_INT64, NULL);
    self->entries = fused_argument(setup, name, "entries", LAM_INT32, NULL);
    self->partners = fused_argument(setup, name, "partners", LAM_INT32, NULL);
    self->weights = fused_argument(setup, name, "weights", LAM_FLOAT64, NULL);
    self->add_column = FORMULA_PICK(add_portable, add_avx2);
    return self;
}

static size_t array_count(const product *self) {
    return self->rounders[0] == 0 ? 1 : 3;
}

LAM__INLINE size_t add_products(const product *self, size_t input, double change,
                                const double *restrict inputs, double *restrict sums) {
    const int64_t first = self->starts[input], end = self->starts[input + 1];
    for (int64_t k = first; k < end; k++)
        sums[self->entries[k]] += change * self->weights[k] * inputs[self->partners[k]];
    return (size_t)(end - first);
}

static void evaluate(const void *data, const source_view *view) {
    const product *self = data;
    double *sums = view->kept_arrays;
    memset(sums, 0, array_count(self) * view->stride * sizeof *sums);
    for (size_t input = 0; input < self->input_count; input++) {
        const double value = view->kept_inputs[input];
        if (self->column_of[input] >= 0)
            self->add_column(self->columns + (size_t)self->column_of[input] * view->stride, 0,
                             value, self->rounders, view, sums, sums);
        add_products(self, input, value / 2, view->kept_inputs, sums); /* each comes twice */
    }
}

/* The inputs change one after another, so that a product of two that both change is right. */
static size_t propose(const void *data, const source_view *view) {
    const product *self = data;
    const double *from = view->kept_arrays;
    double *before = view->memory;
    size_t work = 0;
    for (size_t k = 0; k < view->changed_count; k++) {
        const size_t input = (size_t)view->changed[k];
        if (self->column_of[input] < 0)
            continue;
        self->add_column(self->columns + (size_t)self->column_of[input] * view->stride,
                         view->kept_inputs[input], view->inputs[input], self->rounders, view, from,
                         view->arrays);
        from = view->arrays;
        work += array_count(self) * view->count / 16;
    }
    if (from != view->arrays)
        memcpy(view->arrays, from, array_count(self) * view->stride * sizeof *from);
    if (!self->starts[self->input_count])
        return work;
    for (size_t k = 0; k < view->changed_count; k++) {
        const size_t input = (size_t)view->changed[k];
        work +=
            add_products(self, input, view->inputs[input] - before[input], before, view->arrays) /
            4;
        before[input] = view->inputs[input];
    }
    for (size_t k = 0; k < view->changed_count; k++)
        before[view->changed[k]] = view->kept_inputs[view->changed[k]];
    return work;
}

static void *place(const void *data, size_t stride, model_arena *arena) {
    (void)stride;
    return model_take(arena, ((const product *)data)->input_count, sizeof(double));
}

static void reset(const void *data, const source_view *view) {
    memcpy(view->memory, view->kept_inputs, ((const product *)data)->input_count * sizeof(double));
}

static size_t keep(const void *data, const source_view *view) {
    (void)data;
    for (size_t k = 0; k < view->changed_count; k++)
        ((double *)view->memory)[view->changed[k]] = view->inputs[view->changed[k]];
    return 0;
}

/* Products are of whole numbers, and have no slope. */
static void reverse(const void *data, size_t stride, size_t first, size_t count,
                    const double *slopes, double *of_inputs) {
    const product *self = data;
    for (size_t input = 0; input < self->input_count; input++) {
        if (self->column_of[input] < 0)
            continue;
        const double *column = self->columns + (size_t)self->column_of[input] * stride + first;
        double sums[LANES] = {0};
        FOR_EACH_LANE(k, count) sums[lane] += slopes[k] * column[k];
        of_inputs[input] += (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

const source_kind product_source = {create, evaluate, propose, place, reset, keep, reverse};
