/* Every tuning constant of the penalties. Steps are those of logarithms. */
#ifndef LAM_PENALTY_CONSTANTS_H
#define LAM_PENALTY_CONSTANTS_H
#include <stdlib.h>
#define TUNE(n, d) ({ static double v = -1; if (v < 0) { const char *e = getenv(n); v = e ? atof(e) : d; } v; })

/* The tuning phase: this many changes measure the objective's scale, and a gap's. */
#define UNIT_SAMPLES 64
#define SCALE_SAMPLES 12

/* A step comes after this share of the moves so far, so that short runs get enough of them, but
 * after no fewer and no more moves than these. Steering that outruns the walk only stirs it. */
#define STEERING_SHARE 0.002
#define FEWEST_MOVES_A_STEP 1
#define MOST_MOVES_A_STEP TUNE("PER", 500)

/* Good states lie on the border, and heavier weights than it takes to come back to it now and then
 * only freeze the walk. */
#define FEASIBLE_SHARE TUNE("FS", 0.02)
#define LEVEL_STEP TUNE("LS", 0.015)
#define WEIGHT_STEP TUNE("WS", 0.004)
/* A run may be short, so it begins with steps this many times as long, and with this share. Both
 * have halved after so many steps, and go on falling until they meet those above. */
#define EARLY_GAIN 8.0
#define EARLY_SHARE 0.5
#define EARLY_STEPS 150.0
/* Weights rise faster by 1 for each so many infeasible steps in a row, up to this factor. */
#define PATIENCE TUNE("PAT", 200)
#define MOST_HASTE 8
/* How far the level may stray from 1, and one weight rise above the others. */
#define LEVEL_REACH 1e9
#define WEIGHT_REACH 1e6

/* A multiplier aims at a slack that it prices at so many temperatures, as in an interior-point
 * method; but at no more than so many scales. The temperature is a mean of so many allowances. */
#define SLACK_WORTH TUNE("SW", 4)
#define WIDEST_MARGIN 0.5
#define TEMPERATURE_MEMORY 32
/* For each scale by which the gap misses that, up to one, it moves by this share of its weight and
 * of this much of itself. */
#define MULTIPLIER_STEP 0.004
#define OWN_SHARE 0.3
/* A step visits about this many constraints, on average. */
#define CONSTRAINTS_A_STEP 64

#endif
