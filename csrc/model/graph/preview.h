/* What changing a cell adds to the objective directly, read off without changing anything.
 * Most moves are rejected, and this alone often shows that one will be. */
#ifndef LAM_MODEL_PREVIEW_H
#define LAM_MODEL_PREVIEW_H

#include "program.h"

typedef struct model_preview {
    double gain, field_gain; /* of the value itself, and of its local field */
    /* The most by which one other change can lower the sum of both previews. Infinite for a cell
     * whose direct effects are not all here. */
    double margin;
    const double *by_value; /* further gains, from its lowest value on; or NULL */
    size_t field;           /* its place among the evaluator's */
    double low, span;       /* of the cell's values */
    int has_field_by_value; /* one for each value from the lowest on, or else one for a unit */
    int is_plain_bit, is_plain_label; /* with only such a field, and a finite margin */
} model_preview;

model_preview model_preview_node(const model_program *, size_t node);
/* One for each cell. NULL on failure. */
model_preview *model_previews_create(const model_program *, lam_setup *);

LAM__INLINE double model_preview_change(const model_preview *self, const double *fields, double old,
                                        double value) {
    const double low = self->low;
    const double *field = fields + self->field;
    if (!self->has_field_by_value && !self->by_value)
        return (value - old) * (self->gain + self->field_gain * *field);
    const int64_t from = (int64_t)(old - low), to = (int64_t)(value - low);
    double delta = self->gain * (value - old);
    delta += self->field_gain *
             (self->has_field_by_value ? field[to] - field[from] : (value - old) * *field);
    return self->by_value ? delta + (self->by_value[to] - self->by_value[from]) : delta;
}

#endif
