/* Lam's feedback, applied to the uphill moves alone and once a block of moves: their acceptance
 * rate is steered down a geometric curve. A probe comes first, and a quench last.
 *
 * For a model, or under constraints, the rate says too little about T: moves adapt, and changing
 * weights stir the walk. There feedback only finds the first T, and a planned band follows. That is
 * not so for guided moves on lists, which follow the curve in one descent.
 *
 * Parameters: the curve's first and last rate, or NaN where the problem knows none; the period of
 * a problem that sweeps through its moves; 1 to refine a start; the length of a short descent, if
 * it does not follow from the period; the kind of search; and 1 if the user gave a start. */
#include "rules.h"
#include "schedule.h"
#include "uphill_constants.h"

enum {
    FIRST_RATE,
    LAST_RATE,
    PERIOD = LAM_UPHILL_PERIOD,
    REFINE,
    SHORT_DESCENT,
    SEARCH,
    HAS_START
};
enum { PLAIN, OF_A_MODEL, CONSTRAINED, GUIDED };

static double fraction_done(const lam_schedule *schedule) {
    return (double)schedule->position / (double)schedule->length;
}

int lam_schedule_is_ending(const lam_schedule *schedule, uint64_t more) {
    return (double)(schedule->position + more) >= QUENCH * (double)schedule->length;
}

static double given(const lam_schedule *schedule, int parameter, double otherwise) {
    double value = schedule->spec.parameters[parameter];
    return isnan(value) ? otherwise : value;
}

static int is_constrained(const lam_schedule *schedule) {
    return given(schedule, SEARCH, PLAIN) == CONSTRAINED;
}

static int is_guided(const lam_schedule *schedule) {
    return given(schedule, SEARCH, PLAIN) == GUIDED;
}

static int wants_band(const lam_schedule *schedule) {
    const int is_of_model = given(schedule, SEARCH, PLAIN) != PLAIN && !is_guided(schedule);
    return is_of_model && !given(schedule, REFINE, 0) && LAM_RULE(band);
}

int lam_schedule_has_contest(const lam_schedule_spec *spec) {
    const double *parameters = spec->parameters;
    return spec->kind == LAM_UPHILL_LAM && parameters[HAS_START] == 1 &&
           parameters[SEARCH] > PLAIN && parameters[REFINE] != 1;
}

static int has_cooling(const lam_schedule *schedule) {
    return schedule->cooling.temperatures[0] > 0;
}

int lam_schedule_is_settling(const lam_schedule *schedule) {
    return schedule->spec.kind == LAM_UPHILL_LAM && wants_band(schedule) && !has_cooling(schedule);
}

static double descent_length(const lam_schedule *schedule) {
    double share = schedule->restarts.descent.share;
    return (double)schedule->length * (share > 0 ? lam__min(share, 1) : 1);
}

double lam_uphill_along_descent(const lam_schedule *schedule) {
    const lam_descent *descent = &schedule->restarts.descent;
    double share = descent->share > 0 ? descent->share : QUENCH - descent->start;
    return lam__min(lam__max((fraction_done(schedule) - descent->start) / share, 0), 1);
}

/* The value of one of a cooling's curves now, as a floor; zero if there is none or it is over. */
static double planned(const lam_schedule *schedule, const double *knots) {
    double along = lam_uphill_along_descent(schedule) / PLANNED_SHARE;
    return has_cooling(schedule) && along < 1 ? lam_cooling_at(knots, along) : 0;
}

static double target_rate(const lam_schedule *schedule) {
    double first = given(schedule, FIRST_RATE, USUAL_FIRST_RATE);
    if (wants_band(schedule))
        return first;
    double measurable = FEWEST_ACCEPTED / descent_length(schedule);
    double last = lam__max(given(schedule, LAST_RATE, USUAL_LAST_RATE),
                           lam__min(measurable, first / LEAST_FALL));
    if (given(schedule, REFINE, 0))
        first *= pow(lam__max(last / first, REFINE_DEEPEST_FALL), REFINE_CUT);
    last = lam__min(lam__max(last, schedule->restarts.descent.frozen_rate), first);
    return first * pow(last / first, lam_uphill_along_descent(schedule));
}

static uint64_t block_length(const lam_schedule *schedule) {
    uint64_t length = (uint64_t)descent_length(schedule);
    uint64_t block = length / BLOCKS, period = (uint64_t)given(schedule, PERIOD, 1);
    if (lam_schedule_is_settling(schedule))
        block = (uint64_t)(SETTLING_SHARE * (double)length / SETTLING_BLOCKS);
    if (period > 1 && period <= length / SWEEPS_FOR_WHOLE_BLOCKS)
        return block > period ? block / period * period : period;
    return block > SHORTEST_BLOCK ? block : SHORTEST_BLOCK;
}

static lam_progress progress(const lam_schedule *schedule, const lam__control *control) {
    double period = given(schedule, PERIOD, INFINITY);
    double short_length = schedule->spec.parameters[SHORT_DESCENT];
    if (!(short_length > 0))
        short_length = period * lam__max(period, FEWEST_SHORT_SWEEPS);
    if (given(schedule, REFINE, 0))
        short_length = INFINITY;
    if (schedule->timed && schedule->restarts.descents == 0)
        short_length /= HOT_SLOWDOWN;
    return (lam_progress){fraction_done(schedule), short_length / (double)schedule->length,
                          schedule->cost, schedule->controller.temperature, control->target_base};
}

static void begin_band(lam_schedule *schedule) {
    lam_survey_plan_band(&schedule->survey, schedule->controller.temperature, &schedule->cooling);
    schedule->restarts.descent = (lam_descent){.start = fraction_done(schedule)};
}

static void plan_floor(lam_cooling *cooling, double top) {
    for (int knot = 0; knot < LAM_KNOTS; knot++)
        cooling->temperatures[knot] =
            lam__sane_temperature(top * pow(GUIDED_FALL, -knot / (LAM_KNOTS - 1.0)));
}

static void limit_temperature(lam_schedule *schedule) {
    lam_controller *controller = &schedule->controller;
    const double *plan = schedule->cooling.temperatures;
    const lam_objective_scale *changes = &schedule->outlook.changes;
    const int has_contest = lam_schedule_has_contest(&schedule->spec);
    if (is_guided(schedule) && changes->mean > 0 && LAM_RULE(ceiling))
        lam_controller_hold_below(controller, GUIDED_HOTTEST * changes->mean);
    if (is_guided(schedule) && !has_cooling(schedule) &&
        fraction_done(schedule) >= (has_contest ? SETTLING_SHARE : GUIDED_SETTLING))
        plan_floor(&schedule->cooling, controller->temperature);
    if (!wants_band(schedule)) {
        lam_controller_hold_above(controller, planned(schedule, plan));
        return;
    }
    if (LAM_RULE(floor))
        lam_controller_hold_above(controller, COLDEST_IN_CHANGES * changes->geometric_mean);
    if (changes->mean > 0 && LAM_RULE(ceiling))
        lam_controller_hold_below(controller, HOTTEST_IN_CHANGES * changes->mean);
    if (!has_cooling(schedule) && fraction_done(schedule) >= SETTLING_SHARE)
        begin_band(schedule);
    if (has_cooling(schedule))
        controller->temperature =
            lam__sane_temperature(lam_cooling_at(plan, lam_uphill_along_descent(schedule)));
}

static void open_block(lam_schedule *schedule, lam__control *control) {
    lam_controller *controller = &schedule->controller;
    double target = target_rate(schedule);
    lam_controller_follow(controller, control->target_base, target);
    limit_temperature(schedule);
    control->rule = LAM__STEADY;
    control->temperature = controller->temperature;
    control->target_base = target;
    control->uphill = control->uphill_accepted = 0;

    uint64_t quench = (uint64_t)(QUENCH * (double)schedule->length);
    schedule->phase_end = schedule->position + block_length(schedule);
    if (schedule->position >= quench)
        control->temperature = lam__sane_temperature(control->temperature / LAM__REACH);
    else if (schedule->phase_end > quench)
        schedule->phase_end = quench;
}

/* Large moves that have frozen in a worse state than the best cannot be mended by the small ones,
 * whose annealing would then go to waste. So the walk goes back, if it is further above the best
 * than heat explains. Not after a contest, whose best state is a frozen one. */
static void limit_excess(lam_schedule *schedule, double accepted) {
    double check = floor(lam_uphill_along_descent(schedule) * EXCESS_CHECKS);
    int due = check != schedule->excess_checked && schedule->restarts.descent.share == 0;
    schedule->excess_checked = check;
    if (!due || !has_cooling(schedule) || is_guided(schedule) ||
        lam_schedule_has_contest(&schedule->spec) || !LAM_RULE(return_to_best))
        return;
    double sweeps = (double)block_length(schedule) / given(schedule, PERIOD, PROBE_MOVES);
    double excitations = 1 + accepted / sweeps / lam__max(schedule->pooled_chains, 1);
    schedule->most_excess = THERMAL_EXCESS * excitations * schedule->controller.temperature;
}

static void close_block(lam_schedule *schedule, lam__control *control) {
    lam_controller *controller = &schedule->controller;
    double proposed = (double)control->uphill, accepted = (double)control->uphill_accepted;
    if (control->temperature != controller->temperature) { /* the quench */
        control->rate = proposed > 0 ? accepted / proposed : control->rate;
        return;
    }
    const lam_progress now = progress(schedule, control);
    limit_excess(schedule, accepted);
    lam_controller_steer(controller, control->target_base, descent_length(schedule), proposed,
                         accepted, &control->rate);
    if (has_cooling(schedule) && lam_schedule_has_contest(&schedule->spec))
        schedule->jump =
            lam_contest_watch(&schedule->contest, now.done, now.cost, &schedule->restarts.descent);
    if (!wants_band(schedule) && !is_guided(schedule))
        lam_restarts_watch(&schedule->restarts, &now, accepted > 0 && !controller->held);
}

static double pass_length(const lam_schedule *schedule) {
    double period = given(schedule, PERIOD, 0);
    return lam__min(period > 0 ? period : PROBE_MOVES, PROBE_SHARE * (double)schedule->length);
}

static void plan_cooling(lam_schedule *schedule) {
    double first = given(schedule, FIRST_RATE, USUAL_FIRST_RATE);
    double middle = sqrt(first * given(schedule, LAST_RATE, USUAL_LAST_RATE));
    lam_survey_plan(&schedule->survey, middle, &schedule->cooling);
}

static void begin_descents(lam_schedule *schedule, lam__control *control) {
    const lam_progress now = progress(schedule, control);
    if (!wants_band(schedule) && !is_guided(schedule))
        lam_restarts_plan(&schedule->restarts, &now);
    control->target_base = target_rate(schedule);
    open_block(schedule, control);
}

/* Large moves need no annealing if every quench gets them right, as with a plain penalty. So melt
 * and quench a few times, until the costs reached differ by enough to keep the whole plan. */
static void try_quench(lam_schedule *schedule, lam__control *control) {
    lam_survey *survey = &schedule->survey;
    double passes = 1;
    if (survey->is_quenching && control->temperature > LAM__COLDEST) {
        control->temperature = LAM__COLDEST;
        passes = QUENCH_PASSES;
    } else {
        survey->is_quenching = lam_survey_add_quench(survey, schedule->cost);
        if (!survey->is_quenching) {
            plan_cooling(schedule);
            begin_descents(schedule, control);
            return;
        }
        control->rule = LAM__STEADY;
        control->temperature = lam__sane_temperature(schedule->cooling.temperatures[0]);
    }
    schedule->phase_end = schedule->position + 1 + (uint64_t)(passes * pass_length(schedule));
}

static void end_probe(lam_schedule *schedule, lam__control *control) {
    int refine = given(schedule, REFINE, 0) != 0;
    /* A mean can be far too hot, which must not happen to a start: then approach from below. */
    double size = refine ? control->smallest : control->mean_size;
    if (is_guided(schedule) && schedule->outlook.changes.geometric_mean > 0) /* without penalties */
        size = lam__min(size, schedule->outlook.changes.geometric_mean);
    schedule->controller.temperature = lam__sane_temperature(size / -log(target_rate(schedule)));
    if (!refine && !is_constrained(schedule) && !wants_band(schedule) && !is_guided(schedule))
        plan_cooling(schedule);
    if (has_cooling(schedule))
        try_quench(schedule, control);
    else
        begin_descents(schedule, control);
}

/* Only downhill moves are taken, so that a given start survives. The first pass lets the state
 * settle, and the second surveys the uphill moves that lead away from it. Under constraints their
 * sizes will not last, so both passes survey the objective's changes. */
static void probe(lam_schedule *schedule, lam__control *control) {
    const double length = (double)schedule->length, position = (double)schedule->position;
    double pass = pass_length(schedule), end = 2 * pass;
    if (given(schedule, REFINE, 0))
        end = lam__max(pass, lam__min(given(schedule, PERIOD, 0), REFINE_PROBE_SHARE * length));
    if (is_constrained(schedule))
        lam_survey_add(&schedule->survey, schedule->outlook.latest_change);
    else if (position > pass)
        lam_survey_add(&schedule->survey, schedule->delta);
    if (control->changed && position >= end) {
        end_probe(schedule, control);
        return;
    }
    /* The golden ratio varies the gaps, so that no pattern among the moves can hide in them. */
    double gap = position >= end                                ? position / PLATEAU_THINNING
                 : position < pass && !is_constrained(schedule) ? pass / SETTLING_SAMPLES
                                                                : pass / SURVEY_SAMPLES;
    double varied = gap * 2 * fmod(position * 0.6180339887498949, 1);
    schedule->phase_end = schedule->position + 1 + (uint64_t)lam__max(varied - 1, 0);
    control->target_base = target_rate(schedule);
}

static void next_phase(lam_schedule *schedule, lam__control *control) {
    if (control->rule == LAM__PROBING) {
        probe(schedule, control);
    } else if (schedule->survey.is_quenching) {
        try_quench(schedule, control);
    } else {
        close_block(schedule, control);
        open_block(schedule, control);
    }
}

static void begin(lam_schedule *schedule, lam__control *control) {
    schedule->restarts = lam_restarts_begin();
    schedule->contest = lam_contest_at(0, is_guided(schedule));
    control->rule = LAM__PROBING;
    control->temperature = LAM__COLDEST;
    control->rate = 0;
    probe(schedule, control);
}

/* The open block keeps what is left of it, unless the run has turned out to be shorter. */
static void rescale(lam_schedule *schedule, lam__control *control) {
    if (control->rule == LAM__PROBING)
        return;
    uint64_t longest = block_length(schedule), left = schedule->left_in_phase;
    if (schedule->survey.is_quenching)
        longest = 1 + (uint64_t)(QUENCH_PASSES * pass_length(schedule));
    schedule->phase_end = schedule->position + (left < longest ? left : longest);
    if (fraction_done(schedule) >= QUENCH &&
        control->temperature == schedule->controller.temperature)
        open_block(schedule, control);
}

static void read(const lam_schedule *schedule, const lam__control *control, lam_reading *reading) {
    (void)control;
    reading->target_rate =
        wants_band(schedule) && has_cooling(schedule)
            ? NAN
            : lam__max(target_rate(schedule), planned(schedule, schedule->cooling.rates));
}

static void seek(lam_schedule *schedule, lam__control *control, const lam_place *place) {
    if (place->measuring) {
        probe(schedule, control);
        return;
    }
    schedule->restarts.descent = place->descent;
    if (wants_band(schedule)) /* earlier releases gave models short descents */
        schedule->restarts.descent.share = 0;
    schedule->restarts.descents = place->descent.start > 0;
    schedule->cooling = place->cooling;
    schedule->contest = lam_contest_at(fraction_done(schedule), is_guided(schedule));
    schedule->controller.temperature = control->temperature;
    control->target_base = target_rate(schedule);
    open_block(schedule, control);
}

const lam_schedule_type lam_uphill_lam = {begin, next_phase, rescale, read, seek};
