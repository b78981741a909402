/* Sums over pairs of nodes: of their products, or of whether they are equal.
 * Each slot caches what its partners add up to, as of the last move that was kept. */
#include "evaluator.h"

/* With more slots changed than this, going through one slot's partners beats searching them. */
enum { MOST_SEARCHES = 4 };

LAM__INLINE size_t place_of(const model_slot *slot, double value) {
    return model_place(value - slot->low, slot->width - 1);
}

LAM__INLINE int has_whole_row(const model_program *program, size_t slot) {
    const model_node *form = &program->nodes[program->slots[slot].form];
    return program->partner_starts[slot + 1] - program->partner_starts[slot] == form->b;
}

static double coupling(const model_program *program, size_t slot, size_t other) {
    size_t first = (size_t)program->partner_starts[slot];
    size_t count = (size_t)program->partner_starts[slot + 1] - first;
    if (!count || program->slots[other].form != program->slots[slot].form)
        return 0;
    if (has_whole_row(program, slot))
        return program->grid_couplings[first + other - (size_t)program->partners[first]];
    for (size_t half; (half = count / 2) > 0; count -= half)
        first += (size_t)program->partners[first + half] <= other ? half : 0;
    return (size_t)program->partners[first] == other ? program->grid_couplings[first] : 0;
}

/* What the cache misses for each unit of coupling, since the partner has changed too. */
LAM__INLINE double missed(const model_slot *slot, const model_slot_value *partner, double old,
                          double value) {
    if (!slot->width)
        return (value - old) * (partner->proposed - partner->kept);
    return (value == partner->proposed) - (old == partner->proposed) - (value == partner->kept) +
           (old == partner->kept);
}

static double correction(model_evaluator *self, size_t id, double old, double value) {
    const model_program *program = self->program;
    const model_slot *slot = &program->slots[id];
    const int64_t first = program->partner_starts[id], end = program->partner_starts[id + 1];
    double sum = 0;
    if (self->touched_count > MOST_SEARCHES && 4 * (int64_t)self->touched_count > end - first) {
        for (int64_t k = first; k < end; k++)
            sum += program->grid_couplings[k] *
                   missed(slot, &self->slots[program->partners[k]], old, value);
        self->work += (uint64_t)(end - first);
        return sum;
    }
    for (uint32_t k = 0; k < self->touched_count; k++)
        sum += coupling(program, id, self->touched[k]) *
               missed(slot, &self->slots[self->touched[k]], old, value);
    self->work += 3 * self->touched_count;
    return sum;
}

void model_move_slot(model_evaluator *self, size_t id, double value) {
    const model_slot *slot = &self->program->slots[id];
    model_slot_value *now = &self->slots[id];
    const double old = now->proposed, *cache = self->caches + slot->cache;
    double change = slot->width ? cache[place_of(slot, value)] - cache[place_of(slot, old)]
                                : (value - old) * *cache;
    if (self->touched_count)
        change += correction(self, id, old, value);
    if (!now->touched)
        self->touched[self->touched_count++] = (uint32_t)id;
    now->touched = 1;
    now->proposed = value;
    if (slot->gain != 0) {
        self->delta += slot->gain * change;
    } else {
        self->sheet.values[slot->form].pending += change;
        model_wake(self, (size_t)slot->form, self->program->bucket_of[slot->form]);
    }
}

/* Slots of one form have equal widths, and their caches follow each other. */
static void tell_partners(model_evaluator *self, size_t id, double value, double amount) {
    const model_program *program = self->program;
    const model_slot *slot = &program->slots[id];
    const size_t first = (size_t)program->partner_starts[id];
    const size_t count = (size_t)program->partner_starts[id + 1] - first;
    const int32_t *restrict partners = program->partners + first;
    const double *restrict couplings = program->grid_couplings + first;
    double *restrict own = self->caches + slot->cache + (slot->width ? place_of(slot, value) : 0);
    const ptrdiff_t stride = slot->width ? (ptrdiff_t)slot->width : 1;
    if (stride == 1 && has_whole_row(program, id)) {
        own -= (ptrdiff_t)id - partners[0];
        for (size_t k = 0; k < count; k++)
            own[k] += amount * couplings[k];
        self->work += count / 4;
        return;
    }
    for (size_t k = 0; k < count; k++)
        own[(partners[k] - (ptrdiff_t)id) * stride] += amount * couplings[k];
    self->work += count / 2;
}

static void move_among_partners(model_evaluator *self, size_t id, double old, double value) {
    const model_program *program = self->program;
    const model_slot *slot = &program->slots[id];
    const int64_t first = program->partner_starts[id], end = program->partner_starts[id + 1];
    const ptrdiff_t width = slot->width, origin = (ptrdiff_t)slot->cache - (ptrdiff_t)id * width;
    const ptrdiff_t from = origin + (ptrdiff_t)place_of(slot, old);
    const ptrdiff_t to = origin + (ptrdiff_t)place_of(slot, value);
    double *restrict caches = self->caches;
    for (int64_t k = first; k < end; k++) {
        const ptrdiff_t row = program->partners[k] * width;
        const double coupling = program->grid_couplings[k];
        caches[row + from] -= coupling;
        caches[row + to] += coupling;
    }
    self->work += (uint64_t)(end - first) / 2;
}

void model_keep_slots(model_evaluator *self) {
    for (uint32_t k = 0; k < self->touched_count; k++) {
        const size_t id = self->touched[k];
        model_slot_value *now = &self->slots[id];
        if (!self->program->slots[id].width) {
            tell_partners(self, id, 0, now->proposed - now->kept);
        } else {
            move_among_partners(self, id, now->kept, now->proposed);
        }
        *now = (model_slot_value){now->proposed, now->proposed, 0};
    }
}

void model_reset_slots(model_evaluator *self) {
    const model_program *program = self->program;
    memset(self->caches, 0, program->cache_size * sizeof *self->caches);
    for (size_t id = 0; id < program->slot_count; id++) {
        double value = self->sheet.values[program->slot_nodes[id]].value;
        self->slots[id] = (model_slot_value){value, value, 0};
        tell_partners(self, id, value, program->slots[id].width ? 1 : value);
    }
}

double model_pairs_value(const model_program *program, const model_value *values,
                         const model_node *form, int on_grid) {
    const double *couplings = on_grid ? program->grid_couplings : program->couplings;
    compensated_sum twice = {0};
    for (int32_t id = form->a; id < form->a + form->b; id++) {
        const double own = values[program->slot_nodes[id]].value;
        const int of_equalities = program->slots[id].width != 0;
        double row = 0;
        for (int64_t k = program->partner_starts[id]; k < program->partner_starts[id + 1]; k++) {
            double other = values[program->slot_nodes[program->partners[k]]].value;
            row += couplings[k] * (of_equalities ? own == other : own * other);
        }
        compensated_add(&twice, row, 1);
    }
    return compensated_value(&twice) / 2;
}
