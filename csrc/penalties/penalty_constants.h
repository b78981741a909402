/* Every tuning constant of the penalties. Steps are those of logarithms. */
#ifndef LAM_PENALTY_CONSTANTS_H
#define LAM_PENALTY_CONSTANTS_H

/* This many changes measure the scale of the objective, and of each residual. */
#define SCALE_SAMPLES 16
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
/* A step visits about this many constraints, on average. */
#define CONSTRAINTS_A_STEP 64

/* Good states lie on the border, and heavier weights than it takes to come back to it now and then
 * only freeze the walk. */
#define FEASIBLE_SHARE 0.01
/* Of the level; and of one constraint's weight or multiplier, which has less evidence behind it. */
#define LEVEL_STEP 0.015
#define OWN_STEP 0.004
/* Steps are up to this many times as long while there is far to go: 1 more for each so many
 * infeasible steps in a row, and at first, which has half worn off after so many moves. */
#define MOST_HASTE 8
#define PATIENCE 200
#define EARLY_MOVES 600
/* A fall of T by this factor, more than a band's, has reached other costs: steering begins anew. */
#define NEW_SCALE 30
/* How far one weight may rise above the others. The level may stray from 1 by the cube. */
#define WEIGHT_REACH 1e6

/* Greedy moves keep to the constraints by themselves. They are few and large, so the level takes
 * longer steps, starts where it leaves a greedy state feasible, and keeps most states so. They
 * need no multipliers, and are not frozen by heavy weights. */
#define GREEDY_LEVEL_STEP 0.04
#define GREEDY_FIRST_LEVEL 100
#define GREEDY_FEASIBLE_SHARE 0.8

/* A multiplier aims at a slack that it prices at so many temperatures, as in an interior-point
 * method; but at no more than so many scales. */
#define SLACK_WORTH 8
#define WIDEST_MARGIN 0.5
/* It is at most this many times its weight. Beyond that it alone would keep the walk feasible, and
 * the weight that sets its steps would sink until it could no longer move. */
#define MOST_WEIGHTS_A_MULTIPLIER 5

#endif
