#include "schedule.h"

static const lam_schedule_type *type_of(const lam_schedule *schedule) {
    static const lam_schedule_type *const types[] = {
        [LAM_SELF_TUNING_LAM] = &lam_self_tuning_lam, [LAM_MODIFIED_LAM] = &lam_modified_lam,
        [LAM_EXPONENTIAL] = &lam_exponential_cooling, [LAM_LINEAR] = &lam_linear_cooling,
        [LAM_LOGARITHMIC] = &lam_logarithmic_cooling, [LAM_SCALED_COOLING] = &lam_scaled_cooling,
        [LAM_UPHILL_LAM] = &lam_uphill_lam,
    };
    return types[schedule->spec.kind];
}

static int is_measuring(const lam__control *control) {
    return control->rule == LAM__SAMPLING || control->rule == LAM__PROBING;
}

void lam_schedule_begin(lam_schedule *schedule, lam__control *control,
                        const lam_schedule_spec *spec, uint64_t length) {
    *schedule = (lam_schedule){.spec = *spec, .length = length ? length : 1};
    schedule->phase_end = LAM_ENDLESS;
    *control = (lam__control){.rate = 0.5, .smallest = INFINITY, .target_base = NAN};
    control->below = control->above = lam__bits(DBL_MAX);
    control->alpha = lam_schedule_alpha(schedule->length);
    type_of(schedule)->begin(schedule, control);
}

void lam_schedule_count(lam_schedule *schedule, lam__control *control, uint64_t count, double cost,
                        double delta) {
    schedule->cost = cost;
    schedule->delta = delta;
    schedule->most_excess = 0, schedule->jump = LAM_STAY;
    schedule->position += count;
    if (schedule->position == schedule->phase_end)
        type_of(schedule)->next_phase(schedule, control);
}

void lam_schedule_rescale(lam_schedule *schedule, lam__control *control, double fraction,
                          uint64_t length) {
    schedule->length = length ? length : 1;
    schedule->timed = 1;
    schedule->left_in_phase = schedule->phase_end - schedule->position;
    /* A tuning phase is measured in samples, whatever the clock says. */
    if (!is_measuring(control))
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

lam_place lam_schedule_place(const lam_schedule *schedule, const lam__control *control) {
    int steered = control->rule == LAM__STEADY; /* its quench is no place on the curve */
    return (lam_place){
        .position = schedule->position,
        .length = schedule->length,
        .temperature = steered ? schedule->controller.temperature : control->temperature,
        .acceptance_rate = control->rate,
        .measuring = is_measuring(control),
        .samples = control->samples,
        .nonzero = control->changed,
        .not_uphill = control->not_uphill,
        .mean_size = control->mean_size,
        .smallest = control->smallest,
        .largest = control->largest,
        .descent = schedule->restarts.descent,
        .cooling = schedule->cooling,
    };
}

int lam_schedule_seek(lam_schedule *schedule, lam__control *control, const lam_schedule_spec *spec,
                      const lam_place *place) {
    if (place->length > LAM_LONGEST || place->position > LAM_LONGEST)
        return 0;
    lam_schedule_begin(schedule, control, spec, place->length);
    schedule->position = place->position;
    control->samples = place->samples;
    control->changed = place->nonzero;
    control->not_uphill = place->not_uphill;
    control->mean_size = place->mean_size;
    lam__widen_reach(control, place->smallest);
    lam__widen_reach(control, place->largest);
    control->temperature = lam__sane_temperature(place->temperature);
    control->rate = place->acceptance_rate;
    if (type_of(schedule)->seek)
        type_of(schedule)->seek(schedule, control, place);
    else
        type_of(schedule)->rescale(schedule, control);
    return 1;
}

int lam_schedule_is_sound(const lam_schedule *schedule, const lam__control *control) {
    return schedule->position < schedule->phase_end && schedule->length > 0 &&
           (unsigned)control->rule <= LAM__LOGARITHMIC && schedule->share >= 0 &&
           schedule->share <= 1 && !(control->temperature > LAM__HOTTEST) &&
           !(control->hottest > LAM__HOTTEST) && !(control->factor > 1) && !(control->step < 0);
}

int lam_schedule_decide(lam_schedule *schedule, lam__control *control, lam_rng *rng, double delta) {
    double allowance = lam__allowance(control, control->rule, rng);
    lam__observe(control, control->rule, delta, allowance);
    double change = delta <= allowance && isfinite(delta) ? delta : 0;
    lam_schedule_count(schedule, control, 1, schedule->cost + change, delta);
    return delta <= allowance;
}

double lam_schedule_alpha(uint64_t length) {
    return lam__min(2 / (0.01 * (double)length + 1), 0.2);
}

void lam_control_reach(lam__control *control, double size) {
    control->coldest = lam__sane_temperature(size / LAM__REACH);
    control->hottest = lam__sane_temperature(size * LAM__REACH);
}
