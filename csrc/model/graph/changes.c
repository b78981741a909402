#include "changes.h"

static void reverse(double *first, size_t length) {
    for (size_t k = 0; k < length / 2; k++) {
        double kept = first[k];
        first[k] = first[length - 1 - k];
        first[length - 1 - k] = kept;
    }
}

void model_apply_move(const model_move *move, double *x) {
    for (uint32_t k = 0; k < move->count; k++)
        x[move->changes[k].cell] = move->changes[k].value;
    if (model_is_of_lists(move))
        lists_edit(&(list_editor){move->shape, x, NULL, 1}, move->splices, move->length,
                   move->shift == LISTS_REBUILT);
    else if (move->length)
        model_reorder_stretch(move, x + move->first);
}

void model_reorder_stretch(const model_move *move, double *stretch) {
    double few[LONGEST_SHIFT];
    const size_t length = move->length, left = (size_t)move->shift, right = length - left;
    if (move->shift == STRETCH_REVERSED) {
        reverse(stretch, length);
    } else if (move->shift == STRETCH_ENDS_SWAPPED) {
        few[0] = stretch[0];
        stretch[0] = stretch[length - 1];
        stretch[length - 1] = few[0];
    } else if (left <= right) {
        memcpy(few, stretch, left * sizeof *few);
        memmove(stretch, stretch + left, right * sizeof *few);
        memcpy(stretch + right, few, left * sizeof *few);
    } else {
        memcpy(few, stretch + left, right * sizeof *few);
        memmove(stretch + right, stretch, left * sizeof *few);
        memcpy(stretch, few, right * sizeof *few);
    }
}
