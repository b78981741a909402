/* What the binding needs of a model, beside its lam_problem. */
#ifndef LAM_MODEL_H
#define LAM_MODEL_H

#include "run/engine.h"

/* Leaves the scratch as it was before the run. */
void lam_model_forget(lam_context *);
/* How much of the scratch a checkpoint has to keep. The rest is worked out anew. */
size_t lam_model_kept_size(const void *data);
/* The values of some nodes at the cells `x`. Returns the objective. */
double lam_model_values(lam_context *, const double *x, const int32_t *nodes, size_t count,
                        double *values);
/* The objective's slopes along all cells, at `x`. They stay as they are if no cell is real. */
void lam_model_slopes(lam_context *, const double *x, double *slopes);
/* Puts in the items that the lists of a start lack, and moves those that are barred from their
 * list or break their pins. */
void lam_model_complete(lam_context *, double *x);

extern const lam_checker lam_model_checker;
/* NULL for a model without constraints. */
const lam_ranking *lam_model_ranking(const void *data);

#endif
