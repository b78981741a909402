/* What a large step adds to a tour's true length.
 *
 * Under a matrix that is not quite symmetric, a stretch that is turned round changes its length.
 * So the state ends with running sums of the edges' skews: the way back less the way there. */
#ifndef LAM_TSP_DIFFERENCE_H
#define LAM_TSP_DIFFERENCE_H

#include "draft.h"
#include "guided.h"

typedef struct large_step {
    int32_t turns_round; /* the whole tour, after the draft has been carried out */
    draft draft;
} large_step;

void sum_skews(const guided_tsp *, void *state);
/* Also chooses the direction. INFINITY if the step would change nothing. */
double step_difference(const guided_tsp *, const void *state, large_step *);

#endif
