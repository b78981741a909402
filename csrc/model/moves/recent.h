/* The cells that have changed last. In a cold walk hardly any others can, and two that are drawn
 * blindly are almost never both among them. */
#ifndef LAM_MODEL_RECENT_H
#define LAM_MODEL_RECENT_H

#include "lamanneal.h"

enum { RECENT_CELLS = 64 };

/* It may come from a file, so whoever draws a cell must check it. */
typedef struct recent_cells {
    uint32_t cells[RECENT_CELLS];
    uint64_t count;
} recent_cells;

/* No cell is listed twice, or a few that flicker would crowd out the rest. */
LAM__INLINE void recent_add(recent_cells *self, uint32_t cell) {
    int is_listed = 0;
    for (int k = 0; k < RECENT_CELLS; k++)
        is_listed |= self->cells[k] == cell;
    if (!is_listed)
        self->cells[self->count++ % RECENT_CELLS] = cell;
}

#endif
