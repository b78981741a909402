/* T = c / ln(i + d) in iteration i = 1, 2, ... Parameters: c and d. */
#include "schedule.h"

static void rescale(lam_schedule *schedule, lam__control *control) {
    control->alpha = lam_schedule_alpha(schedule->length);
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->law = LAM__LOGARITHMIC;
    control->numerator = schedule->recipe.parameters[0];
    control->position = 1 + schedule->recipe.parameters[1];
    control->temperature = lam__sane_temperature(control->numerator / log(control->position));
}

const lam_schedule_type lam_logarithmic_cooling = {begin, rescale, rescale, NULL};
