/* T = rate T. Parameters: the initial temperature, then either the rate or the final one. */
#include "schedule.h"

static void rescale(lam_schedule *schedule, lam__control *control) {
    const double *given = schedule->spec.parameters;
    control->alpha = lam_schedule_alpha(schedule->length);
    if (!isnan(given[1]))
        return;
    double log_rate = (log(given[2]) - log(given[0])) / (double)schedule->length;
    int ended = schedule->position >= schedule->length;
    control->factor = ended ? 1 : exp(log_rate);
    control->temperature =
        lam__sane_temperature(given[0] * exp(log_rate * (double)schedule->position));
    schedule->phase_end = ended ? LAM_ENDLESS : schedule->length;
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->rule = LAM__AFFINE;
    control->temperature = lam__sane_temperature(schedule->spec.parameters[0]);
    control->factor = schedule->spec.parameters[1];
    rescale(schedule, control);
}

const lam_schedule_type lam_exponential_cooling = {begin, rescale, rescale, NULL, NULL};
