/* Every tuning constant of the penalties. Steps are those of logarithms. */
#ifndef LAM_PENALTY_CONSTANTS_H
#define LAM_PENALTY_CONSTANTS_H

/* The tuning phase: this many changes measure the objective's scale, and a residual's. */
#define OBJECTIVE_SAMPLES 64
#define SCALE_SAMPLES 12
/* A change of less than this much of the objective may be rounding alone. */
#define ROUNDING 1e-13
/* A running sum that falls by this factor in one move has lost digits, and is added up anew. */
#define SWAMPING_FALL 1e3

/* A step comes after this share of the moves so far, so that short runs get enough of them, but
 * after at least a move for each so many constraints, and at most so many moves.
 * Steering that outruns the walk only stirs it. */
#define STEERING_SHARE 0.002
#define CONSTRAINTS_A_MOVE 8
#define MOST_MOVES_A_STEP 500

/* Good states lie on the border, and heavier weights than it takes to come back to it now and then
 * only freeze the walk. */
#define FEASIBLE_SHARE 0.01
#define LEVEL_STEP 0.015
#define WEIGHT_STEP 0.004
/* A run may be short, so the level begins with steps this many times as long, and with this share.
 * Both have halved after so many moves, and go on falling until they meet those above. */
#define EARLY_GAIN 8.0
#define EARLY_SHARE 0.5
#define EARLY_MOVES 600.0
/* Those early steps come again whenever a planned cooling has lowered T by this factor, or has
 * ended. */
#define RETUNING_FACTOR 10
/* Each step takes this share off the logarithm of a weight that has risen. */
#define FORGETTING 5e-5
/* Weights rise faster by 1 for each so many infeasible steps in a row, up to this factor. */
#define PATIENCE 200
#define MOST_HASTE 8
/* After so many infeasible steps in a row, the level no longer falls as the violated weights rise:
 * where most constraints are violated, that would leave them where they were. */
#define LONG_STREAK 50
/* A residual's scale may be far smaller at its border than where it was measured. An inequality
 * that is missed by less than this much of it, in such a streak, has it halved. */
#define FINEST_VIOLATION 1e-3
/* How far the level may stray from 1, and one weight rise above the others. */
#define LEVEL_REACH 1e9
#define WEIGHT_REACH 1e6

/* A multiplier aims at a slack that it prices at so many temperatures, as in an interior-point
 * method; but at no more than so many scales. The temperature is a mean of so many thresholds. */
#define SLACK_WORTH 4
#define WIDEST_MARGIN 0.5
#define TEMPERATURE_MEMORY 32
/* For each scale by which the residual misses that, up to one, it moves by this share of its weight
 * and of this much of itself. */
#define MULTIPLIER_STEP 0.004
#define OWN_SHARE 0.3
/* Under bounds that are far too wide, the first prices are too high by more than those steps could
 * ever undo. One that values its slack at this many times its aim loses this share in a step. */
#define OVERPRICED 100
#define MARKDOWN 0.03
/* A step visits about this many constraints, on average. */
#define CONSTRAINTS_A_STEP 64

#endif
