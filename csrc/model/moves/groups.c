/* Ruin and recreate. A group is the cells of a block that have one value: a site's customers, or a
 * bin's items. The kind's parameter is the number of values, which begin at 0. */
#include "families.h"
#include "rules.h"

/* A cell that is put back tries at most this many values. */
#define MOST_TRIES 16

typedef struct regrouping {
    const move_source *from;
    const move_builder *builder;
    lam_rng *rng;
    int32_t *values; /* those in use come first */
    uint32_t used;
} regrouping;

static void sort_values(regrouping *self, int32_t *is_used) {
    const move_source *from = self->from;
    const uint32_t count = (uint32_t)from->kind->parameter;
    memset(is_used, 0, count * sizeof *is_used);
    for (uint32_t k = 0; k < from->member_count; k++)
        is_used[(size_t)from->x[from->members[k]]] = 1;
    for (uint32_t value = 0, unused = count; value < count; value++)
        self->values[is_used[value] ? self->used++ : --unused] = (int32_t)value;
}

/* Gives the cell the cheapest of these values, if its difference is below `limit`. */
static int put_best(const regrouping *self, size_t cell, const int32_t *values, uint32_t count,
                    double limit) {
    const move_builder *builder = self->builder;
    model_change best = {cell, -1};
    uint32_t at = count > MOST_TRIES ? lam_below(self->rng, count) : 0;
    for (uint32_t left = count < MOST_TRIES ? count : MOST_TRIES; left--; at = (at + 1) % count) {
        const model_change change = {cell, values[at]};
        if (change.value == self->from->x[cell] ||
            !model_is_allowed(self->from->moves, cell, change.value))
            continue;
        const double delta = builder->try_change(builder->context, change, limit);
        if (delta < limit)
            best = change, limit = delta;
    }
    return best.value >= 0 && builder->make_change(builder->context, best);
}

/* That, for each cell that has the value `group`; or if not `inside`, for each other one. */
static void put_each(const regrouping *self, int32_t group, int inside, const int32_t *values,
                     uint32_t count, double limit) {
    const move_source *from = self->from;
    uint32_t at = lam_below(self->rng, from->member_count);
    for (uint32_t left = from->member_count; left--; at = at + 1 < from->member_count ? at + 1 : 0)
        if ((from->x[from->members[at]] == group) == inside)
            put_best(self, (size_t)from->members[at], values, count, limit);
}

/* Where values have switches, the one that enters goes on and the one that leaves off. Returns 0 if
 * that gives a subset the wrong size. */
static int flip_switches(const regrouping *self, int32_t leaving, int32_t entering) {
    static const int32_t on = 1, off = 0;
    const model_moves *moves = self->from->moves;
    const int64_t first = self->from->kind->first_switch, type = self->from->kind->type;
    if (first < 0 || !LAM_RULE(switches))
        return 1;
    const int opens =
        type != MOVE_EMPTY_GROUP && put_best(self, (size_t)(first + entering), &on, 1, INFINITY);
    const int closes =
        type != MOVE_OPEN_GROUP && put_best(self, (size_t)(first + leaving), &off, 1, INFINITY);
    return opens == closes || moves->subset_sizes[moves->block_of[first]] < 0;
}

static int32_t any_entering(const regrouping *self, int32_t leaving) {
    const move_kind *kind = self->from->kind;
    const uint32_t count = (uint32_t)kind->parameter;
    if (kind->type == MOVE_OPEN_GROUP)
        return self->used < count
                   ? self->values[self->used + lam_below(self->rng, count - self->used)]
                   : leaving;
    return (int32_t)(kind->is_near ? move_near_to(self->from, self->rng, (uint32_t)leaving)
                                   : lam_below(self->rng, count));
}

int model_regroup(const move_source *from, const move_builder *builder, lam_rng *rng,
                  int32_t *room) {
    const int64_t type = from->kind->type;
    regrouping self = {from, builder, rng, room, 0};
    sort_values(&self, room + from->kind->parameter);
    const int32_t leaving = self.values[lam_below(rng, self.used)];
    const int32_t entering = type == MOVE_EMPTY_GROUP ? -1 : any_entering(&self, leaving);
    if (entering == leaving || !flip_switches(&self, leaving, entering))
        return 0;
    if (type == MOVE_EMPTY_GROUP) {
        put_each(&self, leaving, 1, self.values, self.used, INFINITY);
        return 1;
    }
    if (type == MOVE_REPLACE_GROUP) {
        put_each(&self, leaving, 1, &entering, 1, INFINITY);
        put_each(&self, entering, 1, self.values, self.used, 0);
    } else {
        put_best(&self, move_any_cell(from, rng), &entering, 1, INFINITY);
    }
    put_each(&self, entering, 0, &entering, 1, 0);
    put_each(&self, entering, 1, self.values, self.used, 0);
    return 1;
}
