/* A weighted sum of terms plus an offset, and a last step on that total, which is its variant. */
#include "table.h"

/* As in lamanneal/_model/compiler/nodes.py. */
typedef enum sum_finish {
    FINISH_NONE,
    FINISH_CLAMP,
    FINISH_ABS,
    FINISH_SQUARE,
    FINISH_IS_ZERO,
    FINISH_IS_NONZERO,
    FINISH_LOOKUP
} sum_finish;

/* An aim compares this many entries of a table. */
enum { TABLE_TRIES = 3 };

LAM__INLINE double finished(const model_program *program, sum_finish finish, size_t id,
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

/* A compensated total needs a term's old and new values, and not their rounded difference. */
static void connect(model_program *program, size_t id) {
    for (uint32_t k = 0, count = model_input_count(program, id); k < count; k++) {
        const model_input term = model_input_of(program, id, k);
        if (program->nodes[id].total == TOTAL_COMPENSATED)
            model_listen(program, term.node, OP_SUM, (uint32_t)id, term.weight);
        else
            model_connect(program, term.node, id, term.weight);
    }
}

LAM__INLINE double plain_sum(const model_program *program, const model_value *values, size_t id) {
    double sum = program->offset[id];
    for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++)
        sum += program->term_weights[k] * values[program->term_nodes[k]].value;
    return sum;
}

static compensated_sum careful_sum(const model_program *program, const model_value *values,
                                   size_t id, double rounder) {
    compensated_sum sum = {0};
    compensated_add(&sum, model_on_grid(program->offset[id], rounder), 1);
    for (int64_t k = program->term_starts[id]; k < program->term_starts[id + 1]; k++) {
        double weight = model_on_grid(program->term_weights[k], rounder);
        compensated_add(&sum, weight * values[program->term_nodes[k]].value, 1);
    }
    return sum;
}

static double total_of(const model_program *program, model_evaluation of, size_t id) {
    const model_node *node = &program->nodes[id];
    if (node->total == TOTAL_COMPENSATED) {
        of.sums[node->c] = careful_sum(program, of.values, id, 0);
        return compensated_value(&of.sums[node->c]);
    }
    if (program->rounder[id] == 0)
        return plain_sum(program, of.values, id);
    compensated_sum sum = careful_sum(program, of.values, id, of.is_on_grid * program->rounder[id]);
    return compensated_value(&sum);
}

static void evaluate(const model_program *program, model_evaluation into, size_t id, size_t end) {
    for (; id < end; id++) {
        const double total = into.values[id].total = total_of(program, into, id);
        into.values[id].value = finished(program, program->nodes[id].variant, id, total);
    }
}

static double slope_of_finish(const model_program *program, size_t id, model_value at) {
    switch ((sum_finish)program->nodes[id].variant) {
    case FINISH_NONE:
    case FINISH_CLAMP:
        return at.value == at.total;
    case FINISH_ABS:
        return (at.total > 0) - (at.total < 0);
    case FINISH_SQUARE:
        return 2 * at.total;
    default:
        return 0;
    }
}

static void reverse(const model_program *program, model_evaluation at, size_t id, size_t end,
                    model_slopes *slopes) {
    for (; id < end; id++) {
        const double slope =
            model_chain(slopes->of[id], slope_of_finish(program, id, at.values[id]));
        for (int64_t k = program->term_starts[id]; slope != 0 && k < program->term_starts[id + 1];
             k++)
            slopes->of[program->term_nodes[k]] += slope * program->term_weights[k];
    }
}

static void follow(model_evaluator *evaluator, const model_edge *edge, double old, double value) {
    model_replace_term(evaluator, edge->target, edge->weight * old, edge->weight * value);
}

LAM__INLINE void update_exact(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end,
                              sum_finish finish) {
    for (; at < end; at++) {
        const model_value *now = &evaluator->present.values[*at];
        const double total = now->total + now->pending;
        model_update(evaluator, *at, finished(evaluator->program, finish, *at, total), total);
    }
}

static void update_inexact(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    const model_program *program = evaluator->program;
    for (; at < end; at++) {
        const model_node *node = &program->nodes[*at];
        double total;
        if (node->total == TOTAL_ANEW) {
            total = plain_sum(program, evaluator->present.values, *at);
        } else {
            total = compensated_value(&evaluator->present.sums[node->c]);
            if (LAM__RARELY(compensated_is_spoilt(&evaluator->present.sums[node->c])))
                total = total_of(program, evaluator->present, *at);
        }
        model_update(evaluator, *at, finished(program, node->variant, *at, total), total);
    }
}

/* The common cases are written out, so that each gets a loop of its own. */
static void propagate(model_evaluator *evaluator, const uint32_t *at, const uint32_t *end) {
    const model_node *first = &evaluator->program->nodes[*at];
    if (first->total != TOTAL_EXACT)
        update_inexact(evaluator, at, end);
    else if (first->variant == FINISH_CLAMP)
        update_exact(evaluator, at, end, FINISH_CLAMP);
    else if (first->variant == FINISH_NONE)
        update_exact(evaluator, at, end, FINISH_NONE);
    else if (first->variant == FINISH_LOOKUP)
        update_exact(evaluator, at, end, FINISH_LOOKUP);
    else
        update_exact(evaluator, at, end, first->variant);
}

static model_wish through_terms(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const int64_t first = program->term_starts[id];
    const uint32_t count = (uint32_t)(program->term_starts[id + 1] - first);
    if (!count)
        return AIM_NOWHERE;
    const uint32_t stride = aim_any_stride(self, count);
    const int64_t most = LOOKS_A_CONTESTANT * self->contestants;
    model_wish best = AIM_NOWHERE;
    double least = INFINITY;
    int64_t looks = 0, left = self->contestants;
    for (uint32_t at = lam_below(self->rng, count); left && looks < count && looks < most;
         looks++) {
        at = at + stride >= count ? at + stride - count : at + stride;
        const int32_t node = program->term_nodes[first + at];
        const double weight = program->term_weights[first + at];
        const double bound = ((amount > 0) == (weight > 0) ? program->high : program->low)[node];
        const double room = bound - aim_value_of(self, node);
        if (room == 0 || aim_is_taken(self, node))
            continue;
        left--;
        const double needed = fabs(amount / weight);
        const double step = lam__min(program->whole[node] ? ceil(needed) : needed, fabs(room));
        const double cost = program->nodes[node].gain * copysign(step, room) /
                            lam__min(fabs(weight) * step, fabs(amount));
        if (best.node < 0 || cost < least)
            best = (model_wish){node, amount / weight}, least = cost;
    }
    self->evaluator->work += (uint64_t)looks;
    return best;
}

static model_wish through_table(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const model_value *now = &self->evaluator->present.values[id];
    const int64_t first = program->term_starts[id], count = program->term_starts[id + 1] - first;
    model_wish best = AIM_NOWHERE;
    double least = INFINITY;
    for (int tries = 0; count && tries < TABLE_TRIES; tries++) {
        const int64_t term = first + lam_below(self->rng, (uint32_t)count);
        const model_wish tried = aim_at_any_other_value(self, program->term_nodes[term]);
        const double place = now->total + program->term_weights[term] * tried.amount;
        const double change = finished(program, FINISH_LOOKUP, id, place) - now->value;
        const double short_by = lam__max(1 - change / amount, 0);
        if (short_by < least && !aim_is_taken(self, tried.node))
            best = tried, least = short_by;
    }
    return best;
}

static model_wish aim(const model_aim *self, size_t id, double amount) {
    const model_value *now = &self->evaluator->present.values[id];
    const sum_finish finish = self->evaluator->program->nodes[id].variant;
    const double wanted = now->value + amount, total = now->total;
    if (finish == FINISH_LOOKUP)
        return through_table(self, id, amount);
    if (finish == FINISH_CLAMP) {
        amount = wanted - total;
    } else if (finish == FINISH_ABS || finish == FINISH_SQUARE) {
        const double size = finish == FINISH_ABS ? lam__max(wanted, 0) : sqrt(lam__max(wanted, 0));
        amount = (total == 0 ? aim_either_sign(self, size) : copysign(size, total)) - total;
    } else if (finish != FINISH_NONE) {
        amount = total == 0 ? aim_either_sign(self, 1) : -total;
    }
    return through_terms(self, id, amount);
}

const node_kind sum_kind = {
    .has_terms = 1,
    .is_function = 1,
    .connect = connect,
    .evaluate = evaluate,
    .reverse = reverse,
    .follow = follow,
    .propagate = propagate,
    .aim = aim,
};
