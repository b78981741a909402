/* The sum of table[x[i], x[k]] over all places i < k of a permutation, whose cells are its terms.
 * It has no edges: a reordered stretch costs only the pairs whose order it turns round. */
#include "fused.h"

typedef struct order {
    size_t node, first_cell, length;
    const double *table;
    const double *leads; /* what is gained if the second item comes before the first */
} order;

typedef struct orders {
    order *all;
    size_t count;
} orders;

/* Of that many pairs. */
enum { PAIRS_A_WORK = 6 };

static void *create(model_program *program, lam_setup *setup) {
    orders *self = setup->allocate(setup, 1, sizeof *self);
    if (!self || !(self->all = model_number_nodes(program, OP_PRECEDENCES, &self->count,
                                                  sizeof(order), setup)))
        return NULL;
    for (size_t id = 0; id < program->count; id++) {
        if (program->nodes[id].op != OP_PRECEDENCES)
            continue;
        const fused_name name = fused_name_of(program, id);
        self->all[program->nodes[id].c] =
            (order){id, (size_t)program->term_nodes[program->term_starts[id]],
                    model_input_count(program, id),
                    fused_argument(setup, name.text, "table", LAM_FLOAT64, NULL),
                    fused_argument(setup, name.text, "leads", LAM_FLOAT64, NULL)};
    }
    return self;
}

static void settle(model_program *program) {
    model_make_unread_direct(program, OP_PRECEDENCES);
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (const orders *all = program->data[OP_PRECEDENCES]; id < end; id++) {
        const order *self = &all->all[program->nodes[id].c];
        const model_value *x = into.values + self->first_cell;
        compensated_sum total = {0};
        for (size_t i = 0; i < self->length; i++) {
            const double *line = self->table + (size_t)x[i].value * self->length;
            double sum = 0;
            for (size_t k = i + 1; k < self->length; k++)
                sum += line[(size_t)x[k].value];
            compensated_add(&total, sum, 1);
        }
        into.values[id].value = into.values[id].total = compensated_value(&total);
    }
}

/* What is gained if the item goes from before these to behind them. */
LAM__INLINE double passing(const order *self, double item, const double *x, const double *end) {
    const double *leads = self->leads + (size_t)(int32_t)item * self->length;
    double even = 0, odd = 0;
    for (; x + 1 < end; x += 2)
        even += leads[(int32_t)x[0]], odd += leads[(int32_t)x[1]];
    return even + odd + (x < end ? leads[(int32_t)x[0]] : 0);
}

static double change_of(const order *self, const model_move *move, const double *x,
                        uint64_t *pairs) {
    const double *const end = x + move->length, *const cut =
                                                    x + (move->shift > 0 ? move->shift : 0);
    double change = 0;
    if (move->shift == STRETCH_ENDS_SWAPPED) {
        *pairs = 2 * move->length;
        return passing(self, *x, x + 1, end) - passing(self, end[-1], x + 1, end - 1);
    }
    if (move->shift == STRETCH_REVERSED) {
        *pairs = (uint64_t)move->length * move->length / 2;
        for (; x < end; x++)
            change += passing(self, *x, x + 1, end);
        return change;
    }
    *pairs = (uint64_t)(cut - x) * (uint64_t)(end - cut);
    if (cut - x <= end - cut)
        for (; x < cut; x++)
            change += passing(self, *x, cut, end);
    else
        for (const double *item = cut; item < end; item++)
            change -= passing(self, *item, x, cut);
    return change;
}

static void reorder(model_evaluator *evaluator, const model_move *move, const double *x) {
    const orders *all = evaluator->program->data[OP_PRECEDENCES];
    for (const order *self = all->all; self < all->all + all->count; self++) {
        if (move->first - self->first_cell >= self->length)
            continue;
        uint64_t pairs;
        model_add_to_total(evaluator, self->node, change_of(self, move, x + move->first, &pairs));
        evaluator->work += pairs / PAIRS_A_WORK;
    }
}

const node_kind precedences_kind = {
    .has_terms = 1,
    .create = create,
    .connect = model_connect_nothing,
    .settle = settle,
    .evaluate = evaluate,
    .reorder = reorder,
    .propagate = model_propagate_totals,
};
