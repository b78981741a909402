#include "schedule.h"

static const lam_schedule_type *type_of(const lam_schedule *schedule) {
    static const lam_schedule_type *const types[] = {
        [LAM_SELF_TUNING_LAM] = &lam_self_tuning_lam, [LAM_MODIFIED_LAM] = &lam_modified_lam,
        [LAM_EXPONENTIAL] = &lam_exponential_cooling, [LAM_LINEAR] = &lam_linear_cooling,
        [LAM_LOGARITHMIC] = &lam_logarithmic_cooling, [LAM_SCALED_COOLING] = &lam_scaled_cooling,
        [LAM_UPHILL_LAM] = &lam_uphill_lam,
    };
    return types[schedule->recipe.kind];
}

void lam_schedule_begin(lam_schedule *schedule, lam__control *control, const lam_recipe *recipe,
                        uint64_t length) {
    *schedule = (lam_schedule){.recipe = *recipe, .length = length ? length : 1};
    schedule->phase_end = LAM_ENDLESS;
    *control = (lam__control){.rate = 0.5, .smallest = INFINITY, .target_base = NAN};
    control->below = control->above = lam__bits(DBL_MAX);
    control->alpha = lam_schedule_alpha(schedule->length);
    type_of(schedule)->begin(schedule, control);
}

void lam_schedule_count(lam_schedule *schedule, lam__control *control, uint64_t count) {
    schedule->position += count;
    if (schedule->position == schedule->phase_end)
        type_of(schedule)->next_phase(schedule, control);
}

void lam_schedule_rescale(lam_schedule *schedule, lam__control *control, double fraction,
                          uint64_t length) {
    schedule->length = length ? length : 1;
    schedule->left_in_phase = schedule->phase_end - schedule->position;
    /* A tuning phase is measured in samples, whatever the clock says. */
    if (control->law != LAM__SAMPLING && control->law != LAM__PROBING)
        schedule->position = (uint64_t)(lam__min(fraction, 1) * (double)schedule->length + 0.5);
    type_of(schedule)->rescale(schedule, control);
}

lam_reading lam_schedule_read(const lam_schedule *schedule, const lam__control *control) {
    lam_reading reading = {control->temperature, control->rate,
                           control->target_base + control->target_excess};
    if (type_of(schedule)->read)
        type_of(schedule)->read(schedule, control, &reading);
    return reading;
}

int lam_schedule_decide(lam_schedule *schedule, lam__control *control, lam_rng *rng, double delta) {
    double allowance = lam__allowance(control, control->law, rng);
    lam__observe(control, control->law, delta, allowance);
    schedule->cost += delta <= allowance && isfinite(delta) ? delta : 0;
    lam_schedule_count(schedule, control, 1);
    return delta <= allowance;
}

double lam_schedule_alpha(uint64_t length) {
    return lam__min(2 / (0.01 * (double)length + 1), 0.2);
}

void lam_control_reach(lam__control *control, double size) {
    control->coldest = lam__sane_temperature(size / LAM__REACH);
    control->hottest = lam__sane_temperature(size * LAM__REACH);
}
