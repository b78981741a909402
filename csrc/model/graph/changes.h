/* What a move does to the cells. */
#ifndef LAM_MODEL_CHANGES_H
#define LAM_MODEL_CHANGES_H

#include "lists.h"

typedef struct model_change {
    size_t cell;
    double value;
} model_change;

enum { MOST_CHANGES = 24, MOST_SPLICES = 23, LONGEST_SHIFT = 3 };
enum { STRETCH_REVERSED = -1, STRETCH_ENDS_SWAPPED = -2 };
/* In place of a shift. To rebuild, all items are taken out before the first splice. */
enum { LISTS_SPLICED = -3, LISTS_REBUILT = -4 };

/* Some changes, or a stretch of a permutation that is reordered, or splices of lists. */
typedef struct model_move {
    uint64_t stamp; /* of the state that it leads to */
    uint32_t count;
    uint32_t first, length; /* of a stretch; or the number of splices; or 0 */
    /* To the left, round the stretch, and at most LONGEST_SHIFT one way or the other; or one of the
     * values above. */
    int32_t shift;
    union {
        model_change changes[MOST_CHANGES];
        struct {
            list_shape shape;
            list_splice splices[MOST_SPLICES];
        };
    };
} model_move;

LAM__INLINE int model_is_of_lists(const model_move *move) {
    return move->length && move->shift <= LISTS_SPLICED;
}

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
