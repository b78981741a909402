/* Evaluates a whole program at once, in strips of like nodes that read evenly spaced nodes.
 *
 * A node costs a fraction of what it costs the evaluator, since nothing is queued or logged. So
 * where moves change much of a model, this is the quicker way to find that one will be rejected. */
#ifndef LAM_MODEL_STRIPS_H
#define LAM_MODEL_STRIPS_H

#include "evaluate.h"

/* Node k of a strip reads node start + k stride. */
typedef struct strip_source {
    int32_t start, stride;
    double weight;
} strip_source;

typedef struct model_strip {
    uint32_t first, count, first_source, sources;
} model_strip;

typedef struct model_strips {
    model_strip *strips;
    strip_source *sources;
    uint32_t *terms; /* of the objective */
    size_t count, term_count;
    double work; /* of one evaluation; infinite if the program cannot be evaluated this way */
} model_strips;

void model_strips_create(model_strips *, const model_program *, lam_setup *);
double *model_strips_place(const model_strips *, const model_program *, model_arena *);
/* `values` begins with the cells of a state. Returns how far its objective lies above `kept`'s. */
double model_strips_delta(const model_strips *, const model_program *, double *values,
                          const model_value *kept);

#endif
