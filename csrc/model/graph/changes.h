/* What a move does to the cells. */
#ifndef LAM_MODEL_CHANGES_H
#define LAM_MODEL_CHANGES_H

#include "lamanneal.h"

typedef struct model_change {
    size_t cell;
    double value;
} model_change;

enum { MOST_CHANGES = 24, LONGEST_SHIFT = 3 };
enum { STRETCH_REVERSED = -1, STRETCH_ENDS_SWAPPED = -2 };

/* Either some changes, or a stretch of a permutation that is reordered. */
typedef struct model_move {
    uint64_t stamp; /* of the state that it leads to */
    uint32_t count;
    uint32_t first, length; /* cells; a length of 0 if there is no stretch */
    /* To the left, round the stretch, and at most LONGEST_SHIFT one way or the other; or one of the
     * two values above. */
    int32_t shift;
    model_change changes[MOST_CHANGES];
} model_move;

void model_apply_move(const model_move *, double *x);
/* The same for only its stretch, wherever that lies. */
void model_reorder_stretch(const model_move *, double *stretch);

/* The place, within the stretch, of what comes to lie at `place`. */
LAM__INLINE uint32_t model_stretch_source(const model_move *move, uint32_t place) {
    const uint32_t last = move->length - 1;
    if (move->shift > 0)
        return (place += (uint32_t)move->shift) > last ? place - move->length : place;
    return move->shift == STRETCH_REVERSED || place == 0 || place == last ? last - place : place;
}

#endif
