#include "lam_target.h"

#define PLATEAU 0.44

static uint64_t percent_of(uint64_t length, unsigned percent) {
    return length / 100 * percent + length % 100 * percent / 100;
}

/* 560 and 440 bring each falling phase down to 0.001: of excess at first, of rate at the end. */
double lam_target(double fraction) {
    if (fraction <= 0.15)
        return PLATEAU + 0.56 * pow(560, -fraction / 0.15);
    if (fraction <= 0.65)
        return PLATEAU;
    return PLATEAU * pow(440, -(fraction - 0.65) / 0.35);
}

void lam_target_follow(lam_schedule *schedule, lam__control *control, double target) {
    uint64_t position = schedule->position, length = schedule->length;
    control->rule = LAM__FEEDBACK;
    control->target_base = 0;
    control->target_decay = 1;
    if (position < percent_of(length, 15)) {
        schedule->phase_end = percent_of(length, 15);
        control->target_base = PLATEAU;
        control->target_decay = pow(560, -1 / (0.15 * (double)length));
    } else if (position < percent_of(length, 65)) {
        schedule->phase_end = percent_of(length, 65);
        /* The target stays as it is until the next decision, which drops the excess. */
        control->target_base = PLATEAU;
        control->target_decay = 0;
    } else if (position < length) {
        schedule->phase_end = length;
        control->target_decay = pow(440, -1 / (0.35 * (double)length));
        target = lam__min(target, PLATEAU);
    } else {
        schedule->phase_end = LAM_ENDLESS;
    }
    control->target_excess = target - control->target_base;
}

void lam_target_next_phase(lam_schedule *schedule, lam__control *control) {
    lam_target_follow(schedule, control, control->target_base + control->target_excess);
}

void lam_target_rescale(lam_schedule *schedule, lam__control *control) {
    double fraction = (double)schedule->position / (double)schedule->length;
    lam_target_follow(schedule, control, lam_target(fraction));
}
