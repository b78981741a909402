/* Boyan's Modified Lam: the Lam target, followed with fixed constants. No parameters. */
#include "lam_target.h"

static void begin(lam_schedule *schedule, lam__control *control) {
    control->temperature = 0.5;
    control->rate = 0.5;
    control->alpha = 0.002;
    control->beta = 0.999;
    control->inverse_beta = 1 / 0.999;
    /* Its own start counts as within reach: T never jumps, at any cost scale. */
    lam__widen_reach(control, control->temperature);
    lam_target_follow(schedule, control, 1);
}

const lam_schedule_type lam_modified_lam = {begin, lam_target_next_phase, lam_target_rescale, NULL,
                                            NULL};
