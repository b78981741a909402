/* What changing a cell adds to the objective directly, read off without changing anything.
 * Most moves are rejected, and this alone often shows that one will be. */
#ifndef LAM_MODEL_PREVIEW_H
#define LAM_MODEL_PREVIEW_H

#include "program.h"

typedef struct model_preview {
    double gain, slot_gain;
    /* The most by which one other change can lower the sum of both previews. Infinite for a cell
     * whose direct effects are not all here. */
    double margin;
    const double *by_value; /* the gains of its indicators, from its lowest value on; or NULL */
    size_t cache;           /* of its slot; for equalities, the place of its own lowest value */
    double low, span;       /* of the cell's values */
    int has_equalities;
    int is_plain_bit, is_plain_label; /* only a product, or only equalities; and a finite margin */
} model_preview;

/* One for each cell. NULL on failure. */
model_preview *model_previews_create(const model_program *, lam_setup *);

LAM__INLINE double model_preview_change(const model_preview *self, const double *caches, double old,
                                        double value) {
    const double low = self->low;
    const double *cache = caches + self->cache;
    if (!self->has_equalities && !self->by_value)
        return (value - old) * (self->gain + self->slot_gain * *cache);
    const int64_t from = (int64_t)(old - low), to = (int64_t)(value - low);
    double delta = self->gain * (value - old);
    delta +=
        self->slot_gain * (self->has_equalities ? cache[to] - cache[from] : (value - old) * *cache);
    return self->by_value ? delta + (self->by_value[to] - self->by_value[from]) : delta;
}

#endif
