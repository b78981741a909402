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

/* If more estimates than this are wrong, the objective does not add up along the lists. */
#define MOST_DOUBT 0.25

/* Moves come in bursts of one kind, which keeps branches predictable. */
typedef struct model_mix {
    uint32_t kind, block, left, length;
    uint64_t bursts;
    double payoff, work; /* of the present burst; payoffs are in temperatures */
    double temperature;  /* at its beginning, which the model sets */
    double doubt; /* a running share of the estimates of a place's objective that were wrong */
    /* Fading counts of the uphill moves that are not favoured, and of those that are. */
    double uphill[2], uphill_accepted[2];
    double burst_uphill, burst_accepted;
    /* Whether the present burst has no say in the temperature: the favoured moves alone have, or
     * the others once those have lost their favour. */
    int is_unheeded;
    double work_a_move; /* a running mean, of the small moves */
} model_mix;

/* Which kinds may come next. Each of the first three includes the one before. */
typedef enum mix_choice { ONLY_SYMMETRIC, ONLY_SMALL, ANY_MOVE, ONLY_FAVORED } mix_choice;

/* Ends a burst and begins the next. */
void model_next_burst(model_mix *, kind_record *, const model_moves *, mix_choice, lam_rng *);
/* Makes numbers that came from a file safe to use. */
void model_mix_vet(model_mix *, const model_moves *);

#endif
