/* The parts of UphillLam, which uphill_lam.c puts together. */
#ifndef LAM_UPHILL_H
#define LAM_UPHILL_H

#include <stdint.h>

#include "penalties/rank.h"

/* The temperature controller: steers the acceptance rate of uphill moves to a target. */
typedef struct lam_controller {
    double temperature;
    double proposed, expected, accepted; /* uphill moves since the last correction */
    double streak;                       /* of corrections in one direction that were far off */
    int held;                            /* whether a floor keeps T from falling */
} lam_controller;

/* Moves T along with a target that has changed from `old_target`. */
void lam_controller_follow(lam_controller *, double old_target, double target);
void lam_controller_hold_above(lam_controller *, double floor);
void lam_controller_hold_below(lam_controller *, double ceiling);
/* Adds a block's counts, and corrects T once there are enough. It then sets the measured `rate`. */
void lam_controller_steer(lam_controller *, double target, double descent_length, double proposed,
                          double accepted, double *rate);

/* A descent is one passage down the curve. `start` and `share` are shares of the run; a descent
 * with no `share` lasts to the quench. It ends no lower than `frozen_rate`. */
typedef struct lam_descent {
    double start, share, frozen_rate;
} lam_descent;

/* The restart policy: decides when a descent ends and the next begins. */
typedef struct lam_restarts {
    lam_descent descent;
    double lowest, time_at_lowest;     /* of the present descent */
    double descents, record, agreeing; /* short ones: their best cost, and how many reached it */
} lam_restarts;

/* The run as the policy sees it. `short_share` is what a short descent would take of it. */
typedef struct lam_progress {
    double done, short_share, cost, temperature, target_rate;
} lam_progress;

lam_restarts lam_restarts_begin(void);
/* Chooses the length of the descent that is beginning. */
void lam_restarts_plan(lam_restarts *, const lam_progress *);
/* After each block. `can_freeze` says that a walk at rest would be one with nothing left to do. */
void lam_restarts_watch(lam_restarts *, const lam_progress *, int can_freeze);

/* The contest: decides how much heat the user's start can stand. */
typedef enum lam_jump { LAM_STAY, LAM_TO_START, LAM_AFRESH } lam_jump;
typedef struct lam_contest {
    int round;
    double start_share;
    double lowest, to_beat; /* in this round, and in the one before */
} lam_contest;

/* Goes on from this share of the run, where a checkpoint knows no more. */
lam_contest lam_contest_at(double done, int is_guided);
/* After each block, once the temperatures are planned. It may begin another descent. */
lam_jump lam_contest_watch(lam_contest *, double done, double cost, lam_descent *);

/* The survey: how many uphill moves are of each size, by octaves around `unit`. Under
 * constraints it counts the objective's changes, in either direction. */
enum { LAM_OCTAVES = 96 };
typedef struct lam_survey {
    double unit;
    uint16_t counts[LAM_OCTAVES];
    double quenches, lowest, highest; /* and the costs that they reached */
    int is_quenching;
} lam_survey;

/* Evenly timed points of a cooling that visits every size, with the rate that each should give.
 * The first temperature is zero if there is no such cooling. */
enum { LAM_KNOTS = 24 };
typedef struct lam_cooling {
    double temperatures[LAM_KNOTS], rates[LAM_KNOTS];
} lam_cooling;

void lam_survey_add(lam_survey *, double delta);
/* Notes the cost that a quench reached, and returns whether another could change the plan. */
int lam_survey_add_quench(lam_survey *, double cost);
/* Fills in a cooling if the sizes are so mixed that the plain rate would be misled before
 * it has fallen to `middle_rate`. */
void lam_survey_plan(const lam_survey *, double middle_rate, lam_cooling *);
/* Fills in a cooling through the band below `top`, and through the sizes that lie outside it. */
void lam_survey_plan_band(const lam_survey *, double top, lam_cooling *);
/* The value of `knots` when `along` of the cooling is done. */
double lam_cooling_at(const double knots[LAM_KNOTS], double along);

#endif
