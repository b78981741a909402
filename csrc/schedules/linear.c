/* T = T - step. Parameters: the initial temperature, then either the step or the final one. */
#include "schedule.h"

static void rescale(lam_schedule *schedule, lam__control *control) {
    const double *given = schedule->spec.parameters;
    control->alpha = lam_schedule_alpha(schedule->length);
    if (!isnan(given[1]))
        return;
    double step = (given[0] - given[2]) / (double)schedule->length;
    int ended = schedule->position >= schedule->length;
    control->step = ended ? 0 : step;
    control->temperature =
        lam__sane_temperature(ended ? given[2] : given[0] - step * (double)schedule->position);
    schedule->phase_end = ended ? LAM_ENDLESS : schedule->length;
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->rule = LAM__AFFINE;
    control->temperature = lam__sane_temperature(schedule->spec.parameters[0]);
    control->factor = 1;
    control->step = schedule->spec.parameters[1];
    rescale(schedule, control);
}

const lam_schedule_type lam_linear_cooling = {begin, rescale, rescale, NULL, NULL};
