/* T = c / ln(i + d) in iteration i = 1, 2, ... Parameters: c and d. */
#include "schedule.h"

static void rescale(lam_schedule *schedule, lam__control *control) {
    control->alpha = lam_schedule_alpha(schedule->length);
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->rule = LAM__LOGARITHMIC;
    control->numerator = schedule->spec.parameters[0];
    control->position = 1 + schedule->spec.parameters[1];
    control->temperature = lam__sane_temperature(control->numerator / log(control->position));
}

static void seek(lam_schedule *schedule, lam__control *control, const lam_place *place) {
    (void)schedule, (void)place;
    control->position = lam__min(exp(control->numerator / control->temperature), DBL_MAX);
}

const lam_schedule_type lam_logarithmic_cooling = {begin, rescale, rescale, NULL, seek};
