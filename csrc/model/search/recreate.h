/* Takes items out of lists and puts them back, one step at a time. The evaluator keeps each step,
 * and the draft's log can take all of them back. */
#ifndef LAM_MODEL_RECREATE_H
#define LAM_MODEL_RECREATE_H

#include "survey.h"

typedef struct rebuilding {
    list_search search;
    double delta, direct,
        travel;     /* of the objective so far; the last is the sum of the steps' sizes */
    double penalty; /* that the items which are back have brought */
    open_lists open;
    double *doubt; /* as in the mix */
    int is_first;  /* of a run: all weights are then too heavy for any gain to pay */
} rebuilding;

/* Makes some splices, and keeps them. */
void rebuilding_step(rebuilding *, const list_splice *, uint32_t count);
void rebuilding_open(rebuilding *, int32_t list);
/* Opens an empty list of each class, as far as there is room. */
void rebuilding_open_empty_lists(rebuilding *);
/* Puts a lifted item in the best place that it finds, and then those that are tied to it. An
 * optional one stays out if that is cheaper, unless it `is_forced`. Returns how many splices it
 * has written. */
uint32_t rebuilding_put_back(rebuilding *, int32_t item, int is_forced, list_splice *);

LAM__INLINE uint8_t *rebuilding_is_lifted(const rebuilding *self, int32_t item) {
    return &self->search.room->is_lifted[self->search.shape.first_cell + item];
}

/* Of an item and the rest of its chain. */
LAM__INLINE list_splice rebuilding_splice(const rebuilding *self, int32_t item, int32_t list,
                                          int32_t after) {
    return list_splice_of(item, list_end_of_chain(&self->search, LIST_NEXT, item), list, after);
}

LAM__INLINE int rebuilding_is_open(const rebuilding *self, int32_t list) {
    int found = 0;
    for (int32_t at = 0; at < self->open.count; at++)
        found |= self->open.lists[at] == list;
    return found;
}

#endif
