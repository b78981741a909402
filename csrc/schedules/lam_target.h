/* Lam and Delosme's target acceptance rate, in the three-phase form of Swartz and Boyan. */
#ifndef LAM_TARGET_H
#define LAM_TARGET_H

#include "schedule.h"

/* The target when `fraction` of the run is done. */
double lam_target(double fraction);
/* Sets up the phase that follows the schedule's position, with the target now at `target`. */
void lam_target_follow(lam_schedule *, lam__control *, double target);
/* A schedule type's `next_phase`. */
void lam_target_next_phase(lam_schedule *, lam__control *);
/* Puts the target where the schedule's position and length say. */
void lam_target_rescale(lam_schedule *, lam__control *);

#endif
