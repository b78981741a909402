/* The schedule of `minimize`, whose steps steer their own acceptance rate and so leave the
 * temperature nothing to steer by. It measures the cost differences of a short random walk, cools
 * geometrically from that scale, and ends in a quench. Parameter: the number of variables. */
#include "schedule.h"

#define FIRST_TEMPERATURE 0.1 /* both in units of the mean difference */
#define LAST_TEMPERATURE 1e-4
#define COOLING_SHARE 0.5

static void rescale(lam_schedule *schedule, lam__control *control) {
    double length = (double)schedule->length, position = (double)schedule->position;
    control->alpha = lam_schedule_alpha(schedule->length);
    if (control->rule == LAM__SAMPLING) {
        double enough = lam__max(20 + 2 * schedule->spec.parameters[0], 0.002 * length);
        schedule->phase_end = (uint64_t)lam__min(enough, 0.05 * length);
        if (schedule->position < schedule->phase_end)
            return;
        control->rule = LAM__AFFINE;
    }
    uint64_t quench = (uint64_t)(COOLING_SHARE * length);
    if (schedule->position >= quench) {
        schedule->phase_end = LAM_ENDLESS;
        control->temperature = LAM__COLDEST;
        control->factor = 1;
        return;
    }
    double log_rate = log(LAST_TEMPERATURE / FIRST_TEMPERATURE) / (double)quench;
    schedule->phase_end = quench;
    control->factor = exp(log_rate);
    control->temperature =
        lam__sane_temperature(control->mean_size * FIRST_TEMPERATURE * exp(log_rate * position));
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->rule = LAM__SAMPLING;
    rescale(schedule, control);
}

static void read(const lam_schedule *schedule, const lam__control *control, lam_reading *reading) {
    (void)schedule;
    if (control->rule == LAM__SAMPLING)
        reading->temperature = lam__sane_temperature(control->mean_size * FIRST_TEMPERATURE);
}

const lam_schedule_type lam_scaled_cooling = {begin, rescale, rescale, read, NULL};
