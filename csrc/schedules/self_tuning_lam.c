/* Cicirello's Self-Tuning Lam. Parameters: the mean_delta and gamma of a prior, or NaN. */
#include "lam_target.h"

static double tuning_share(uint64_t length) {
    return length >= 10000 ? 0.001 : 0.01;
}

static uint64_t tuning_length(uint64_t length) {
    return length / (length >= 10000 ? 1000 : 100);
}

/* The temperature, in units of mean_delta, at which `rate` of all moves are accepted if `gamma`
 * of them are not uphill. The paper switches branch at gamma = rate, which lets beta pass 1 and
 * reverse the feedback; 0.001 earlier the two branches meet. */
static double relative_temperature(double rate, double gamma) {
    if (gamma < rate - 0.001)
        return -1 / log((rate - gamma) / (1 - gamma));
    return -1 / log(0.001 / (1.001 - rate));
}

static void tune_feedback(lam_tuning *tuning, double share, uint64_t length) {
    double cooling = relative_temperature(lam_target(2 * share), tuning->gamma) /
                     relative_temperature(lam_target(share), tuning->gamma);
    double steps = share == tuning_share(length) ? (double)tuning_length(length)
                                                 : floor(share * (double)length);
    tuning->beta = pow(cooling, 1 / lam__max(steps, 1));
    tuning->alpha = lam_schedule_alpha(length);
}

static lam_tuning estimate(const lam_schedule *schedule, const lam__control *control) {
    const double *prior = schedule->spec.parameters;
    lam_tuning tuning = {.mean_delta = control->changed ? control->mean_size : 1, .gamma = 0.5};
    if (!isnan(prior[0])) {
        tuning.mean_delta = prior[0];
        tuning.gamma = prior[1];
    } else if (control->samples) {
        uint64_t none_uphill = control->not_uphill == control->samples;
        tuning.gamma = (double)control->not_uphill / (double)(control->samples + none_uphill);
    }
    tuning.initial_temperature = lam__sane_temperature(
        tuning.mean_delta * relative_temperature(lam_target(schedule->share), tuning.gamma));
    tune_feedback(&tuning, schedule->share, schedule->length);
    return tuning;
}

static void set_feedback(lam__control *control, const lam_tuning *tuning) {
    control->alpha = tuning->alpha;
    control->beta = tuning->beta;
    control->inverse_beta = 1 / tuning->beta;
}

static void end_tuning(lam_schedule *schedule, lam__control *control, double target) {
    schedule->tuning = estimate(schedule, control);
    schedule->tuned = 1;
    control->temperature = schedule->tuning.initial_temperature;
    control->rate = lam_target(schedule->share);
    set_feedback(control, &schedule->tuning);
    if (!control->changed)
        lam_control_reach(control, schedule->tuning.mean_delta);
    lam_target_follow(schedule, control, target);
}

static void plan_tuning(lam_schedule *schedule, lam__control *control) {
    schedule->share = tuning_share(schedule->length);
    schedule->phase_end = tuning_length(schedule->length);
    if (schedule->position >= schedule->phase_end)
        end_tuning(schedule, control, lam_target(schedule->share));
}

static void begin(lam_schedule *schedule, lam__control *control) {
    control->rule = LAM__SAMPLING;
    if (isnan(schedule->spec.parameters[0])) {
        plan_tuning(schedule, control);
    } else {
        schedule->share = tuning_share(schedule->length);
        end_tuning(schedule, control, 1);
    }
}

static void next_phase(lam_schedule *schedule, lam__control *control) {
    if (schedule->tuned)
        lam_target_next_phase(schedule, control);
    else
        plan_tuning(schedule, control);
}

static void rescale(lam_schedule *schedule, lam__control *control) {
    if (!schedule->tuned) {
        plan_tuning(schedule, control);
        return;
    }
    tune_feedback(&schedule->tuning, schedule->share, schedule->length);
    set_feedback(control, &schedule->tuning);
    lam_target_rescale(schedule, control);
}

/* While tuning there is no temperature yet: show the one that the samples so far would give. */
static void read(const lam_schedule *schedule, const lam__control *control, lam_reading *reading) {
    if (schedule->tuned)
        return;
    reading->temperature = estimate(schedule, control).initial_temperature;
    reading->acceptance_rate = 1;
    reading->target_rate = lam_target((double)schedule->position / (double)schedule->length);
}

/* The samples give the tuning again. */
static void seek(lam_schedule *schedule, lam__control *control, const lam_place *place) {
    if (!place->measuring) {
        double temperature = control->temperature;
        schedule->share = tuning_share(schedule->length);
        end_tuning(schedule, control, 1);
        control->temperature = temperature;
        control->rate = place->acceptance_rate;
    }
    rescale(schedule, control);
}

const lam_schedule_type lam_self_tuning_lam = {begin, next_phase, rescale, read, seek};
