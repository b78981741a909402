#include "aim.h"

/* The most nodes on the way down, terms that are looked at for each contestant, and entries of a
 * table that are compared. */
enum { DEEPEST = 64, LOOKS_A_CONTESTANT = 48, TABLE_TRIES = 3 };

typedef struct wish {
    int32_t node; /* negative if there is no way on */
    double amount;
} wish;

static const wish no_way = {-1, 0};

static double value_of(const model_aim *self, int32_t node) {
    return self->evaluator->sheet.values[node].value;
}

static double either_sign(const model_aim *self, double size) {
    return lam_bits(self->rng) >> 63 ? size : -size;
}

/* Half the time this is the value that the move's last cell has left, which makes a swap. */
static wish any_other_value(const model_aim *self, int32_t node) {
    const model_program *program = self->evaluator->program;
    const double low = program->low[node], high = program->high[node], old = value_of(self, node);
    if (!(high - low < INFINITY))
        return (wish){node, either_sign(self, 1)};
    if (!program->whole[node])
        return (wish){node, low + (high - low) * lam_uniform(self->rng) - old};
    if (self->move->count && lam_bits(self->rng) >> 63) {
        const double vacated = self->x[self->move->changes[0].cell];
        if (vacated != old && vacated >= low && vacated <= high)
            return (wish){node, vacated - old};
    }
    const double other = low + floor((high - low) * lam_uniform(self->rng));
    return (wish){node, other + (other >= old) - old};
}

/* A real that a repair has set may be set again, which is Newton's method. */
static int is_taken(const model_aim *self, int32_t node) {
    const model_program *program = self->evaluator->program;
    node = program->nodes[node].op == OP_INDICATOR ? program->nodes[node].a : node;
    for (uint32_t k = 0; k < self->move->count; k++)
        if (self->move->changes[k].cell == (size_t)node && (k == 0 || program->whole[node]))
            return 1;
    return 0;
}

/* Looks at terms in strides, since their order may mean something. */
static uint32_t any_stride(const model_aim *self, uint32_t count) {
    static const uint32_t primes[] = {1009, 1013, 2003, 3001, 4001, 5003, 6007, 7919};
    const uint32_t stride = primes[lam_bits(self->rng) >> 61] % count;
    return stride ? stride : 1;
}

static wish through_terms(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const int64_t first = program->term_starts[id];
    const uint32_t count = (uint32_t)(program->term_starts[id + 1] - first);
    if (!count)
        return no_way;
    const uint32_t stride = any_stride(self, count);
    const int64_t most = LOOKS_A_CONTESTANT * self->contestants;
    wish best = no_way;
    double least = INFINITY;
    int64_t looks = 0, left = self->contestants;
    for (uint32_t at = lam_below(self->rng, count); left && looks < count && looks < most;
         looks++) {
        at = at + stride >= count ? at + stride - count : at + stride;
        const int32_t node = program->term_nodes[first + at];
        const double weight = program->term_weights[first + at];
        const double bound = ((amount > 0) == (weight > 0) ? program->high : program->low)[node];
        const double room = bound - value_of(self, node);
        if (room == 0 || is_taken(self, node))
            continue;
        left--;
        const double needed = fabs(amount / weight);
        const double step = lam__min(program->whole[node] ? ceil(needed) : needed, fabs(room));
        const double price = program->nodes[node].gain * copysign(step, room) /
                             lam__min(fabs(weight) * step, fabs(amount));
        if (best.node < 0 || price < least)
            best = (wish){node, amount / weight}, least = price;
    }
    self->evaluator->work += (uint64_t)looks;
    return best;
}

static wish through_table(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const model_value *now = &self->evaluator->sheet.values[id];
    const int64_t first = program->term_starts[id], count = program->term_starts[id + 1] - first;
    wish best = no_way;
    double least = INFINITY;
    for (int tries = 0; count && tries < TABLE_TRIES; tries++) {
        const int64_t term = first + lam_below(self->rng, (uint32_t)count);
        const wish tried = any_other_value(self, program->term_nodes[term]);
        const double place = now->total + program->term_weights[term] * tried.amount;
        const double change = model_finished(program, FINISH_LOOKUP, id, place) - now->value;
        const double short_by = lam__max(1 - change / amount, 0);
        if (short_by < least && !is_taken(self, tried.node))
            best = tried, least = short_by;
    }
    return best;
}

static wish through_sum(const model_aim *self, size_t id, double amount) {
    const model_value *now = &self->evaluator->sheet.values[id];
    const model_finish finish = self->evaluator->program->nodes[id].finish;
    const double wanted = now->value + amount, total = now->total;
    if (finish == FINISH_LOOKUP)
        return through_table(self, id, amount);
    if (finish == FINISH_CLAMP) {
        amount = wanted - total;
    } else if (finish == FINISH_ABS || finish == FINISH_SQUARE) {
        const double size = finish == FINISH_ABS ? lam__max(wanted, 0) : sqrt(lam__max(wanted, 0));
        amount = (total == 0 ? either_sign(self, size) : copysign(size, total)) - total;
    } else if (finish != FINISH_NONE) {
        amount = total == 0 ? either_sign(self, 1) : -total;
    }
    return through_terms(self, id, amount);
}

/* An item comes into the bin, or leaves it. */
static wish through_bin(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const int32_t group = program->nodes[id].b;
    const int64_t first = program->term_starts[group];
    const uint32_t count = (uint32_t)(program->term_starts[group + 1] - first);
    if (!count)
        return no_way;
    const uint32_t stride = any_stride(self, count);
    const uint32_t most = LOOKS_A_CONTESTANT + 2 * (uint32_t)program->nodes[group].b;
    for (uint32_t at = lam_below(self->rng, count), looks = 0; looks < count && looks < most;
         looks++) {
        at = at + stride >= count ? at + stride - count : at + stride;
        const int32_t item = program->term_nodes[first + at], index = program->nodes[item].a;
        const int is_in = self->evaluator->sheet.values[item].total == (double)id;
        self->evaluator->work++;
        if (is_in != (value_of(self, item) * amount < 0) || is_taken(self, index))
            continue;
        if (is_in)
            return any_other_value(self, index);
        return (wish){index, (double)id - program->nodes[group].a - value_of(self, index)};
    }
    return no_way;
}

/* By the slope along one operand. Where there is none, that operand changes blindly. */
static wish through_operands(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const model_node *node = &program->nodes[id];
    const int32_t operands[] = {node->a, node->b, node->c};
    const uint32_t count = 1 + (node->b >= 0) + (node->c >= 0);
    int32_t blind = -1;
    for (uint32_t k = lam_below(self->rng, count), left = count; left--; k = (k + 1) % count) {
        const int32_t operand = operands[k];
        if (program->nodes[operand].op == OP_CONSTANT || is_taken(self, operand))
            continue;
        double at[] = {value_of(self, node->a), value_of(self, node->b), value_of(self, node->c)};
        if (node->op == OP_EQUAL)
            return amount > 0 ? (wish){operand, at[!k] - at[k]} : any_other_value(self, operand);
        const double old = at[k];
        double step = either_sign(self, program->whole[operand] ? 1 : 1e-8 * fabs(old) + 1e-12);
        if (old + step > program->high[operand] || old + step < program->low[operand])
            step = -step;
        at[k] += step;
        const double rise =
            model_compute(node->op, at[0], at[1], at[2]) - value_of(self, (int32_t)id);
        if (rise != 0 && fabs(rise) < INFINITY)
            return (wish){operand, amount * (at[k] - old) / rise};
        blind = operand;
    }
    return blind < 0 ? no_way : any_other_value(self, blind);
}

static wish one_down(const model_aim *self, size_t id, double amount) {
    const model_program *program = self->evaluator->program;
    const model_node *node = &program->nodes[id];
    switch (node->op) {
    case OP_SUM:
        return through_sum(self, id, amount);
    case OP_BIN:
        return through_bin(self, id, amount);
    case OP_INDICATOR:
        if (amount > 0)
            return (wish){node->a, program->offset[id] - value_of(self, node->a)};
        return any_other_value(self, node->a);
    case OP_GATHER:
        if (lam_bits(self->rng) >> 63)
            return (wish){(int32_t)self->evaluator->sheet.values[id].total, amount};
        return any_other_value(self, node->a);
    case OP_RUNNING_SUM:
    case OP_RUNNING_MAXIMUM:
    case OP_RUNNING_MINIMUM:
        id -= lam_below(self->rng, (uint32_t)id + 1 -
                                       (uint32_t)program->bucket_starts[program->bucket_of[id]]);
        return (wish){program->nodes[id].a, amount};
    case OP_PAIRS:
        id = (size_t)node->a + lam_below(self->rng, (uint32_t)node->b);
        return any_other_value(self, program->slot_nodes[id]);
    default:
        return node->op > OP_VARIABLE && model_is_elementwise(node->op)
                   ? through_operands(self, id, amount)
                   : no_way;
    }
}

int model_find_change(const model_aim *self, size_t node, double amount, model_change *found) {
    const model_program *program = self->evaluator->program;
    wish next = {(int32_t)node, amount};
    for (int depth = 0; depth < DEEPEST; depth++) {
        if (next.node < 0 || next.amount == 0 || !(fabs(next.amount) < INFINITY))
            return 0;
        self->evaluator->work += 6;
        if ((uint32_t)next.node >= program->cells) {
            next = one_down(self, (size_t)next.node, next.amount);
            continue;
        }
        if (program->whole[next.node]) /* a hair past a whole step is only rounding */
            next.amount = copysign(ceil(fabs(next.amount) * (1 - 1e-9)), next.amount);
        *found = (model_change){(size_t)next.node, value_of(self, next.node) + next.amount};
        return !is_taken(self, next.node);
    }
    return 0;
}
