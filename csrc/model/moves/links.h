/* A bit and an amount are linked by the constraints on just those two, such as `w <= 1e6 * held`.
 * These leave the amount a range for each value of the bit, and moves keep to that. */
#ifndef LAM_MODEL_LINKS_H
#define LAM_MODEL_LINKS_H

#include "model/graph/changes.h"

typedef struct model_link {
    int32_t bit;  /* of an amount; -1 if it has none */
    int32_t next; /* for a bit its first amount, for an amount its bit's next one; or -1 */
    double low[2], high[2];
} model_link;

LAM__INLINE double model_within_link(const model_link *link, double bit, double amount) {
    return lam__min(lam__max(amount, link->low[bit != 0]), link->high[bit != 0]);
}

#endif
