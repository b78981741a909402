/* Items that are sorted into bins, as by bincount.
 *   An item  has its index in a, its weight in b and its group in c. Its total is its bin's node.
 *   A bin    has its group in b. Its value is the weight of the group's items that are in it.
 *   A group  lists the items, and has its first bin in a and their number in b. */
#include "table.h"

static void *create_bins(model_program *program, lam_setup *setup) {
    (void)setup;
    model_node *nodes = program->nodes;
    for (int32_t id = 0; (uint32_t)id < program->count; id++) {
        if (nodes[id].op != OP_BIN)
            continue;
        const int32_t group = nodes[id].b;
        if (nodes[group].a < 0) {
            nodes[group].a = id;
            for (int64_t k = program->term_starts[group]; k < program->term_starts[group + 1]; k++)
                nodes[program->term_nodes[k]].c = group;
        }
        nodes[group].b = id - nodes[group].a + 1;
    }
    return NULL;
}

LAM__INLINE size_t bin_of(const model_program *program, const model_node *item,
                          const model_value *values) {
    const model_node *group = &program->nodes[item->c];
    return (size_t)group->a + model_place(values[item->a].value, group->b - 1);
}

static void evaluate_items(const model_program *program, model_evaluation into, size_t id,
                           size_t end) {
    for (; id < end; id++) {
        into.values[id].total = (double)bin_of(program, &program->nodes[id], into.values);
        into.values[id].value = into.values[program->nodes[id].b].value;
    }
}

static void reverse_items(const model_program *program, model_evaluation at, size_t id, size_t end,
                          model_slopes *slopes) {
    for (; id < end; id++)
        slopes->of[program->nodes[id].b] += slopes->of[(size_t)at.values[id].total];
}

/* Adds up some bins of one group, in one pass over its items. */
static void fill_bins(const model_program *program, model_evaluation into, size_t first,
                      size_t end) {
    const model_node *nodes = program->nodes;
    const int is_compensated = nodes[first].total == TOTAL_COMPENSATED;
    const int64_t *starts = program->term_starts + nodes[first].b;
    for (size_t bin = first; bin < end; bin++)
        if (is_compensated)
            into.sums[nodes[bin].c] = (compensated_sum){0};
        else
            into.values[bin].total = 0;
    for (int64_t k = starts[0]; k < starts[1]; k++) {
        const model_value *item = &into.values[program->term_nodes[k]];
        const size_t bin = (size_t)item->total;
        if (bin < first || bin >= end)
            continue;
        if (is_compensated)
            compensated_add(&into.sums[nodes[bin].c], item->value, 1);
        else
            into.values[bin].total += item->value;
    }
}

static void evaluate_bins(const model_program *program, model_evaluation into, size_t id,
                          size_t end) {
    for (; id < end; id++) {
        const model_node *bin = &program->nodes[id], *group = &program->nodes[bin->b];
        if (id == (size_t)group->a)
            fill_bins(program, into, id, id + (size_t)group->b);
        if (bin->total == TOTAL_COMPENSATED)
            into.values[id].total = compensated_value(&into.sums[bin->c]);
        into.values[id].value = into.values[id].total;
    }
}

static void add_to_bin(model_evaluator *evaluator, size_t bin, double old, double weight) {
    if (evaluator->program->nodes[bin].total == TOTAL_COMPENSATED) {
        model_replace_term(evaluator, bin, old, weight);
    } else {
        evaluator->present.values[bin].pending += weight - old;
        model_wake(evaluator, bin);
    }
}

static void propagate_items(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (const model_value *values = evaluator->present.values; at < end; at++) {
        const model_node *item = &evaluator->program->nodes[*at];
        const size_t bin = bin_of(evaluator->program, item, values);
        add_to_bin(evaluator, (size_t)values[*at].total, values[*at].value, 0);
        add_to_bin(evaluator, bin, 0, values[item->b].value);
        model_update(evaluator, *at, values[item->b].value, (double)bin);
    }
}

static void propagate_bins(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    for (const model_evaluation present = evaluator->present; at < end; at++) {
        const model_node *bin = &evaluator->program->nodes[*at];
        double total = present.values[*at].total + present.values[*at].pending;
        if (bin->total == TOTAL_COMPENSATED) {
            compensated_value(&present.sums[bin->c]);
            if (LAM__RARELY(compensated_is_spoilt(&present.sums[bin->c])))
                fill_bins(evaluator->program, present, *at, *at + 1);
            total = compensated_value(&present.sums[bin->c]);
        }
        model_update(evaluator, *at, total, total);
    }
}

/* An item comes into the bin, or leaves it. */
static model_wish aim_bin(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const int32_t group = program->nodes[id].b;
    const int64_t first = program->term_starts[group];
    const uint32_t count = (uint32_t)(program->term_starts[group + 1] - first);
    if (!count)
        return AIM_NOWHERE;
    const uint32_t stride = aim_any_stride(self, count);
    const uint32_t most = LOOKS_A_CONTESTANT + 2 * (uint32_t)program->nodes[group].b;
    for (uint32_t at = lam_below(self->rng, count), looks = 0; looks < count && looks < most;
         looks++) {
        at = at + stride >= count ? at + stride - count : at + stride;
        const int32_t item = program->term_nodes[first + at], index = program->nodes[item].a;
        const int is_in = self->evaluator->present.values[item].total == (double)id;
        self->evaluator->work++;
        if (is_in != (aim_value_of(self, item) * amount < 0) || aim_is_taken(self, index))
            continue;
        if (is_in)
            return aim_at_any_other_value(self, index);
        return (model_wish){index,
                            (double)id - program->nodes[group].a - aim_value_of(self, index)};
    }
    return AIM_NOWHERE;
}

const node_kind item_kind = {.operands = 2,
                             .evaluate = evaluate_items,
                             .reverse = reverse_items,
                             .propagate = propagate_items};

const node_kind bin_kind = {
    .create = create_bins, .evaluate = evaluate_bins, .propagate = propagate_bins, .aim = aim_bin};
