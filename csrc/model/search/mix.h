/* Learns which kinds of move pay for their work, and shares out the work accordingly.
 * Work is counted in steps, never in seconds, so that a seed decides the result. */
#ifndef LAM_MODEL_MIX_H
#define LAM_MODEL_MIX_H

#include "large_rule.h"
#include "model/moves/moves.h"

typedef struct kind_record {
    double payoff, work, moves; /* fading sums */
    double share, credit;       /* of the work; and how much of it the kind is owed */
    move_memory memory;
    large_record large;
} kind_record;

/* Moves come in bursts of one kind, which keeps branches predictable. */
typedef struct model_mix {
    uint32_t kind, block, left, length;
    uint64_t bursts;
    double payoff, work; /* of the present burst; payoffs are in temperatures */
    double temperature;  /* at its beginning, which the model sets */
    double work_a_move;  /* a running mean, of the small moves */
} model_mix;

/* Which kinds may come next. Each includes the one before. */
typedef enum mix_choice { ONLY_SYMMETRIC, ONLY_SMALL, ANY_MOVE } mix_choice;

/* Ends a burst and begins the next. */
void model_next_burst(model_mix *, kind_record *, const model_moves *, mix_choice, lam_rng *);
/* Makes numbers that came from a file safe to use. */
void model_mix_vet(model_mix *, const model_moves *);

#endif
