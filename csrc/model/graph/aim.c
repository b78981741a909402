#include "kind.h"

/* The most nodes on the way down, and the work of each. */
enum { DEEPEST = 64, WORK_A_NODE = 6 };

/* Half the time this is the value that the move's first cell has left, which makes a swap. */
model_wish aim_at_any_other_value(const model_aim *self, int32_t node) {
    const model_program *program = self->evaluator->program;
    const double low = program->low[node], high = program->high[node];
    const double old = aim_value_of(self, node);
    if (!(high - low < INFINITY))
        return (model_wish){node, aim_either_sign(self, 1)};
    if (!program->whole[node])
        return (model_wish){node, low + (high - low) * lam_uniform(self->rng) - old};
    if (self->move->count && lam_bits(self->rng) >> 63) {
        const double vacated = self->x[self->move->changes[0].cell];
        if (vacated != old && vacated >= low && vacated <= high)
            return (model_wish){node, vacated - old};
    }
    const double other = low + floor((high - low) * lam_uniform(self->rng));
    return (model_wish){node, other + (other >= old) - old};
}

int model_find_change(const model_aim *self, size_t node, double amount, model_change *found) {
    const model_program *program = self->evaluator->program;
    model_wish next = {(int32_t)node, amount};
    for (int depth = 0; depth < DEEPEST; depth++) {
        if (next.node < 0 || next.amount == 0 || !(fabs(next.amount) < INFINITY))
            return 0;
        self->evaluator->work += WORK_A_NODE;
        if ((uint32_t)next.node >= program->cells) {
            const node_kind *kind = model_kind_of(program, (size_t)next.node);
            next = kind->aim ? kind->aim(self, (size_t)next.node, next.amount) : AIM_NOWHERE;
            continue;
        }
        if (program->whole[next.node]) /* a hair past a whole step is only rounding */
            next.amount = copysign(ceil(fabs(next.amount) * (1 - 1e-9)), next.amount);
        *found = (model_change){(size_t)next.node, aim_value_of(self, next.node) + next.amount};
        return !aim_is_taken(self, next.node);
    }
    return 0;
}
