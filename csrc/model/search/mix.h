/* Learns which kinds of move pay for their work, and shares out the work accordingly.
 * Work is counted in steps, never in seconds, so that a seed decides the result. */
#ifndef LAM_MODEL_MIX_H
#define LAM_MODEL_MIX_H

#include "model/moves/moves.h"

typedef struct kind_record {
    double payoff, work, moves; /* fading sums */
    double share, chance;       /* of the work; and of a burst, summed up to this kind */
    uint32_t cursor;
} kind_record;

/* Moves come in bursts of one kind, which keeps branches predictable. */
typedef struct model_mix {
    uint32_t kind, block, left, length, bursts;
    double payoff, work; /* of the present burst */
    double temperature;  /* the model sets this, or 0 if it is not steady */
    double paid_at;      /* the highest temperature behind the payoffs, which fades as they do */
} model_mix;

/* Ends a burst and begins the next. */
void model_next_burst(model_mix *, kind_record *, const model_moves *, int symmetric, lam_rng *);
/* Makes numbers that came from a file safe to use. */
void model_mix_vet(model_mix *, const model_moves *);

#endif
