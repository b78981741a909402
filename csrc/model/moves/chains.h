/* Items of lists whose neighbours are pinned. No move parts them, and no other item comes between.
 *
 * Nothing here assumes that a state keeps the pins: a chain ends where one is broken. */
#ifndef LAM_MODEL_CHAINS_H
#define LAM_MODEL_CHAINS_H

#include "model/graph/lists.h"

enum { UNPINNED = -2 };

/* All is NULL where no item is pinned. lamanneal/_model/lists/chains.py makes the table. */
typedef struct list_chains {
    const int32_t *previous, *next; /* an item, NO_ITEM or UNPINNED */
    const int32_t *is_anchored;     /* whether an item's chain is pinned to an end of a list */
    const int32_t *movers;          /* the first items of the other chains, single ones included */
    const int32_t *tails;           /* the items behind which another may go */
    int32_t mover_count, tail_count;
} list_chains;

LAM__INLINE list_chains list_chains_in(const int32_t *table, size_t n) {
    const int32_t *rows = table + 2, *movers = rows + 3 * n;
    return (list_chains){rows,     rows + n, rows + 2 * n, movers, movers + table[0],
                         table[0], table[1]};
}

/* Whether two neighbours may be parted. NO_ITEM stands for an end of their list. */
LAM__INLINE int chains_may_part(const list_chains *self, int32_t before, int32_t after) {
    return !self->previous || ((after == NO_ITEM || self->previous[after] != before) &&
                               (before == NO_ITEM || self->next[before] != after));
}

LAM__INLINE int chains_is_single(const list_chains *self, int32_t item) {
    return !self->previous || (self->previous[item] == UNPINNED && self->next[item] == UNPINNED);
}

LAM__INLINE int chains_is_anchored(const list_chains *self, int32_t item) {
    return self->previous && self->is_anchored[item];
}

/* Any item, if none can move. */
LAM__INLINE int32_t chains_any_mover(const list_chains *self, list_shape shape, lam_rng *rng) {
    return self->mover_count ? self->movers[lam_below(rng, (uint32_t)self->mover_count)]
                             : (int32_t)lam_below(rng, (uint32_t)shape.n);
}

/* The end of an item's chain, in the direction of LIST_PREVIOUS or LIST_NEXT. */
LAM__INLINE int32_t chains_end(const list_chains *self, list_shape shape, const double *x,
                               list_array way, int32_t item) {
    const int32_t *pinned = way == LIST_NEXT ? self->next : self->previous;
    while (pinned && pinned[item] >= 0 && pinned[item] == list_read(shape, x, way, item))
        item = pinned[item];
    return item;
}

/* Whether the chain from `first` to `last` may go between two neighbours. */
LAM__INLINE int chains_fit(const list_chains *self, int32_t first, int32_t last, int32_t before,
                           int32_t after) {
    return !self->previous || (chains_may_part(self, before, after) &&
                               (self->previous[first] != NO_ITEM || before == NO_ITEM) &&
                               (self->next[last] != NO_ITEM || after == NO_ITEM));
}

#endif
