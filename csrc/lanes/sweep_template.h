/* The loops for lanes of BITS bits, under one instruction set: see vector.h. */
#include "vector.h"

TARGET static void NAME(fill_ring)(lam_replicas *self, double in_units) {
    /* The largest float that fits. Refusals, at minus infinity, come out just below a tie. */
    const float most = BITS < 32 ? (float)(LARGEST_LANE) : (float)(LARGEST_LANE) * (1 - 0x1p-24f);
    const float temperature = (float)lam__min(lam__max(in_units, 1e-30), 1e30);
    const float *restrict exponentials = self->exponentials;
    LANE *restrict ring = self->ring;
    for (int k = 0; k < LAM_RING + LAM_LANES; k++)
        ring[k] = (LANE)clamped(temperature * exponentials[k], most);
}

TARGET LAM__INLINE VECTOR NAME(load)(const LANE *unaligned) {
    VECTOR vector;
    memcpy(&vector, unaligned, sizeof vector);
    return vector;
}

TARGET LAM__INLINE void NAME(sum_field)(graph given, const VECTOR *all_high, size_t i,
                                        VECTOR *restrict field) {
    const VECTOR base = SPLAT(((const LANE *)given.base)[i]);
    EACH_PART field[p] = base;
    for (int64_t k = given.starts[i], end = given.starts[i + 1]; k < end; k++) {
        const VECTOR *high = all_high + (size_t)given.columns[k] * PARTS;
        const VECTOR weight = SPLAT(((const LANE *)given.weights)[k]);
        EACH_PART field[p] = ADD(field[p], AND(weight, high[p]));
    }
}

TARGET static void NAME(refresh)(lam_replicas *self) {
    const graph given = graph_of(self);
    int64_t twice[LAM_LANES] = {0};
    for (size_t i = 0; i < self->problem->n; i++) {
        const LANE *high = (const LANE *)self->high + i * LAM_LANES;
        const int64_t base = ((const LANE *)given.base)[i];
        VECTOR summed[PARTS];
        LANE field[LAM_LANES];
        NAME(sum_field)(given, self->high, i, summed);
        memcpy(field, summed, sizeof field);
        EACH_LANE twice[l] += (base + field[l]) & high[l];
        if (self->fields)
            memcpy((VECTOR *)self->fields + i * PARTS, field, sizeof field);
    }
    EACH_LANE self->state.change[l] = twice[l] / 2;
}

TARGET static void NAME(blend)(void *to_lanes, const void *from_lanes, uint32_t lanes, size_t n) {
    VECTOR *to = to_lanes, mask[PARTS];
    const VECTOR *from = from_lanes;
    LANE chosen[LAM_LANES];
    EACH_LANE chosen[l] = (LANE)(0 - (LANE)(lanes >> l & 1));
    memcpy(mask, chosen, sizeof mask);
    for (; n; n--, to += PARTS, from += PARTS)
        EACH_PART to[p] = XOR(to[p], AND(XOR(to[p], from[p]), mask[p]));
}

TARGET LAM__INLINE void NAME(add_coupling)(VECTOR *fields, LANE coupling, const VECTOR *direction) {
    const VECTOR weight = SPLAT(coupling);
    EACH_PART fields[p] = ADD(fields[p], TIMES_SIGN(weight, direction[p]));
}

TARGET LAM__INLINE void NAME(update_neighbours)(graph given, VECTOR *fields, size_t i,
                                                const VECTOR *direction) {
    const int32_t *columns = given.columns;
    const LANE *weights = given.weights;
    int64_t k = given.starts[i];
    const int64_t end = given.starts[i + 1];
    for (; k + 4 <= end; k += 4) {
        size_t a = (size_t)columns[k], b = (size_t)columns[k + 1];
        size_t c = (size_t)columns[k + 2], d = (size_t)columns[k + 3];
        LAM_ADDRESSES_FIRST();
        NAME(add_coupling)(fields + a * PARTS, weights[k], direction);
        NAME(add_coupling)(fields + b * PARTS, weights[k + 1], direction);
        NAME(add_coupling)(fields + c * PARTS, weights[k + 2], direction);
        NAME(add_coupling)(fields + d * PARTS, weights[k + 3], direction);
    }
    for (; k < end; k++)
        NAME(add_coupling)(fields + (size_t)columns[k] * PARTS, weights[k], direction);
}

TARGET LAM__INLINE int NAME(any)(VECTOR mask) {
    uint64_t words[(sizeof mask + 7) / 8] = {0}, any = 0;
    memcpy(words, &mask, sizeof mask);
    for (size_t k = 0; k < sizeof words / 8; k++)
        any |= words[k];
    return any != 0;
}

TARGET LAM__INLINE void NAME(visit)(lam_replicas *self, uint32_t first, uint32_t end,
                                    const int cached) {
    const graph given = graph_of(self);
    const uint32_t *const visits = self->problem->visits;
    const LANE *const ring = self->ring;
    const VECTOR zero = SPLAT(0), ones = SPLAT(-1), tie = SPLAT((LANE)self->type.flip_error);
    VECTOR *const all_fields = self->fields, *const all_high = self->high;
    uint64_t offsets = self->state.offsets;
    /* The change of a lane's cost is a number of two digits, each as wide as the lane. */
    VECTOR change[PARTS], carries[PARTS], uphill[PARTS], uphill_refused[PARTS], refused[PARTS];
    EACH_PART change[p] = carries[p] = uphill[p] = uphill_refused[p] = refused[p] = zero;

    for (uint32_t visit = first; visit < end; visit++) {
        const size_t i = visits[visit] >> 1;
        VECTOR *const high = all_high + i * PARTS, field[PARTS], direction[PARTS], moved = zero;
        if (!cached)
            NAME(sum_field)(given, all_high, i, field);
        offsets = next_offsets(offsets);
        const LANE *one = ring + (offsets >> (64 - LAM_RING_BITS));
        const LANE *other = ring + (offsets >> (64 - 2 * LAM_RING_BITS)) % LAM_RING;
        EACH_PART {
            const int at = p * (LAM_LANES / PARTS), pool = BITS > 8 ? 0 : p;
            const VECTOR was = high[p], raising = cached ? all_fields[i * PARTS + p] : field[p];
            const VECTOR delta = SUBTRACT(XOR(raising, was), was);
            refused[p] =
                OR(GREATER(delta, NAME(load)(one + at)), GREATER(delta, NAME(load)(other + at)));
            const VECTOR is_uphill = GREATER(delta, tie), kept = UNLESS(refused[p], delta);
            uphill[pool] = SUBTRACT(uphill[pool], is_uphill);
            uphill_refused[pool] = SUBTRACT(uphill_refused[pool], AND(is_uphill, refused[p]));
            const VECTOR sum = ADD(change[p], kept);
            if (BITS < 64)
                carries[p] =
                    ADD(carries[p], SUBTRACT(GREATER(zero, kept), GREATER(change[p], sum)));
            change[p] = sum;
            const VECTOR taken = XOR(refused[p], ones), now = XOR(was, taken);
            high[p] = now;
            direction[p] = SUBTRACT(was, now);
            moved = OR(moved, taken);
        }
        if (cached && NAME(any)(moved))
            NAME(update_neighbours)(given, all_fields, i, direction);
    }

    LANE low[LAM_LANES], carried[LAM_LANES], proposed[LAM_LANES], declined[LAM_LANES];
    VECTOR copy[5][PARTS]; /* so that the sums themselves can stay in registers */
    EACH_PART {
        copy[0][p] = change[p], copy[1][p] = carries[p], copy[2][p] = uphill[p];
        copy[3][p] = uphill_refused[p], copy[4][p] = refused[p];
    }
    memcpy(low, copy[0], sizeof low);
    memcpy(carried, copy[1], sizeof low);
    memcpy(proposed, copy[2], sizeof low);
    memcpy(declined, copy[3], sizeof low);
    memcpy(self->state.refused, copy[4], sizeof low);
    int32_t all_proposed = 0, all_declined = 0;
    EACH_LANE {
        self->state.change[l] += low[l] + carried[l] * ((int64_t)1 << BITS % 64);
        all_proposed += (int32_t)proposed[l];
        all_declined += (int32_t)declined[l];
    }
    self->uphill += (uint64_t)all_proposed;
    self->uphill_accepted += (uint64_t)(all_proposed - all_declined);
    self->state.offsets = offsets;
}

TARGET static void NAME(visit_summing)(lam_replicas *self, uint32_t first, uint32_t end) {
    NAME(visit)(self, first, end, 0);
}

TARGET static void NAME(visit_cached)(lam_replicas *self, uint32_t first, uint32_t end) {
    NAME(visit)(self, first, end, 1);
}

static lam_sweeper NAME(sweeper)(int cached) {
    return (lam_sweeper){cached ? NAME(visit_cached) : NAME(visit_summing), NAME(fill_ring),
                         NAME(refresh), NAME(blend)};
}

#undef BITS
