/* Compares all that an evaluator has kept with the same worked out from scratch. */
#ifndef LAM_MODEL_VALIDATE_H
#define LAM_MODEL_VALIDATE_H

#include "evaluator.h"

/* The first number that is not as it should be. */
typedef struct model_flaw {
    const char *what; /* NULL if there is none */
    size_t index;
    double kept, truth;
} model_flaw;

/* Notes a flaw unless the two are within `tolerance`, or the same infinity, or both NaN. */
LAM__INLINE void model_compare(model_flaw *flaw, const char *what, size_t index, double kept,
                               double truth, double tolerance) {
    const double distance = fabs(kept - truth);
    if (LAM__RARELY(kept != truth) && !flaw->what && (kept == kept || truth == truth) &&
        !(distance <= tolerance && distance < INFINITY))
        *flaw = (model_flaw){what, index, kept, truth};
}

/* Between proposals. `truth` is on the grid. */
void model_validate(const model_evaluator *, model_evaluation truth, model_flaw *);

#endif
