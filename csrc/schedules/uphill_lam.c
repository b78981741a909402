/* Lam's feedback, applied to the uphill moves alone and once a block of moves: their acceptance
 * rate is steered down a geometric curve.
 *
 * Parameters: the curve's first and last rate, or NaN where the problem knows none; the period of
 * a problem that sweeps through its moves; and 1 to refine a start. */
#include "schedule.h"

enum { FIRST_RATE, LAST_RATE, PERIOD, REFINE };

#define BLOCKS 1000
/* The run ends without uphill moves, so that the last excitations die out. */
#define QUENCH 0.985
/* A walk that is found at its lowest cost this often has nothing to gain from more cooling. */
#define FROZEN 0.7
/* Refining leaves out this share of the curve's height. */
#define REFINE_CUT 0.8
/* Past some length a descent only finds its favourite basin more surely. So a long run first spends
 * this share on short descents, and all of it if this many of them agree on the best cost. */
#define SHORT_SHARE 0.5
#define AGREEMENT 0.08

static double fraction_done(const lam_schedule *schedule) {
    return (double)schedule->position / (double)schedule->length;
}

static double given(const lam_schedule *schedule, int parameter, double otherwise) {
    double value = schedule->recipe.parameters[parameter];
    return isnan(value) ? otherwise : value;
}

/* The iterations of the present descent. */
static double descent_length(const lam_schedule *schedule) {
    const lam_uphill *self = &schedule->uphill;
    return (double)schedule->length * (self->short_share > 0 ? self->short_share : 1);
}

static double target_rate(const lam_schedule *schedule) {
    const lam_uphill *self = &schedule->uphill;
    double first = given(schedule, FIRST_RATE, 0.25);
    /* Lower than this, too few moves would be accepted to steer by. */
    double measurable = lam__min(4 / descent_length(schedule), first / 10);
    double last = lam__max(given(schedule, LAST_RATE, 1e-6), measurable);
    if (given(schedule, REFINE, 0))
        first *= pow(lam__max(last / first, 1e-4), REFINE_CUT);
    last = lam__min(lam__max(last, self->frozen_rate), first);
    double share = self->short_share > 0 ? self->short_share : QUENCH - self->cycle_begun;
    double along = (fraction_done(schedule) - self->cycle_begun) / share;
    return first * pow(last / first, lam__min(lam__max(along, 0), 1));
}

static uint64_t block_length(const lam_schedule *schedule) {
    uint64_t length = (uint64_t)descent_length(schedule);
    uint64_t block = length / BLOCKS, period = (uint64_t)given(schedule, PERIOD, 1);
    /* Parts of a sweep differ from each other, so blocks are whole sweeps if there are enough. */
    if (period > 1 && period <= length / 50)
        return block > period ? block / period * period : period;
    return block > 8 ? block : 8;
}

/* A rate goes roughly as exp(-delta / T), so the lower it is, the less T has to move. */
static double sensitivity(double rate) {
    return 1 - 0.5 * log(rate);
}

static void open_block(lam_schedule *schedule, lam__control *control) {
    uint64_t quench = (uint64_t)(QUENCH * (double)schedule->length);
    /* T follows the curve by itself as far as it would if all uphill moves were of one size. */
    double target = target_rate(schedule), ratio = target / control->target_base;
    double moved = schedule->uphill.temperature * pow(ratio, 0.6 / sensitivity(target));
    control->temperature = schedule->uphill.temperature = lam__sane_temperature(moved);
    control->target_base = target;

    schedule->phase_end = schedule->position + block_length(schedule);
    if (schedule->position >= quench)
        control->temperature = lam__min(control->temperature, control->coldest);
    else if (schedule->phase_end > quench)
        schedule->phase_end = quench;
}

/* Only a problem that sweeps says how long a short descent is: as many sweeps as one has moves. */
static void begin_descent(lam_schedule *schedule) {
    lam_uphill *self = &schedule->uphill;
    double period = given(schedule, PERIOD, INFINITY), done = fraction_done(schedule);
    double share = period * lam__max(period, 1000) / (double)schedule->length;
    int agreed = self->agreeing >= lam__max(3, AGREEMENT * self->descents);
    int fits =
        share > 0 && share <= 1.0 / 16 && done + 2 * share <= (agreed ? QUENCH : SHORT_SHARE);
    self->short_share = fits && !given(schedule, REFINE, 0) ? share : 0;
    self->cycle_begun = self->descents > 0 ? done : 0;
}

static void watch_short_descent(lam_schedule *schedule) {
    lam_uphill *self = &schedule->uphill;
    self->lowest = lam__min(self->lowest, schedule->cost);
    if (fraction_done(schedule) < self->cycle_begun + self->short_share)
        return;
    if (fabs(self->lowest - self->record) <= 1e-6 * self->temperature) {
        self->agreeing++;
    } else if (self->lowest < self->record) {
        self->record = self->lowest;
        self->agreeing = 1;
    }
    self->descents++;
    self->lowest = INFINITY;
    begin_descent(schedule);
}

/* Only downhill moves are taken, so that a given start survives while the scale is measured. */
static void probe(lam_schedule *schedule, lam__control *control) {
    double enough = lam__min(0.005 * (double)schedule->length, 200);
    /* A whole sweep mends a start's plain flaws before any heat can lead away from it. */
    if (given(schedule, REFINE, 0))
        enough =
            lam__max(enough, lam__min(given(schedule, PERIOD, 0), (double)schedule->length / 4));
    if (!control->changed || (double)schedule->position < enough) {
        schedule->phase_end = schedule->position + 4 + schedule->position / 4;
        control->target_base = target_rate(schedule);
        return;
    }
    begin_descent(schedule);
    /* A mean can be far too hot, which must not happen to a start: then approach from below. */
    double size = given(schedule, REFINE, 0) ? control->smallest : control->mean_size;
    schedule->uphill.temperature = lam__sane_temperature(size / -log(target_rate(schedule)));
    control->law = LAM__STEADY;
    open_block(schedule, control);
}

static void steer(lam_schedule *schedule, lam__control *control) {
    lam_uphill *self = &schedule->uphill;
    /* Small counts make T jitter, so wait for more of them if the run is long enough. */
    double enough =
        lam__min(lam__max(control->target_base * descent_length(schedule) / 100, 2), 32);
    if (self->expected < enough && self->accepted < 2 * enough)
        return;
    /* The half makes the logarithm of a small count unbiased. */
    double error = log(lam__max(self->expected, 0.5) / (self->accepted + 0.5));
    /* Errors that keep their sign say that the steps are too short. */
    int far_off = fabs(error) > 0.2;
    self->streak = far_off && error * self->streak >= 0 ? self->streak + copysign(1, error) : 0;
    double gain = 0.3 * lam__min(lam__max(fabs(self->streak), 1), 10);
    double moved = self->temperature * exp(gain * error / sensitivity(control->target_base));
    self->temperature = lam__sane_temperature(moved);
    control->rate = self->accepted / self->proposed;
    self->expected = self->accepted = self->proposed = 0;
}

/* Once frozen, the curve's end is known: spend what is left on the curve again, down to there. */
static void watch_for_freezing(lam_schedule *schedule, const lam__control *control) {
    lam_uphill *self = &schedule->uphill;
    double tolerance = 1e-6 * self->temperature;
    int at_lowest = fabs(schedule->cost - self->lowest) <= tolerance;
    self->lowest = lam__min(self->lowest, schedule->cost);
    self->time_at_lowest += 0.05 * (at_lowest - self->time_at_lowest);
    double done = fraction_done(schedule);
    if (self->time_at_lowest < FROZEN || QUENCH - done < 0.25 * (done - self->cycle_begun) + 0.02)
        return;
    self->frozen_rate = control->target_base;
    self->cycle_begun = done;
    self->time_at_lowest = 0;
    self->lowest = INFINITY;
}

static void next_phase(lam_schedule *schedule, lam__control *control) {
    lam_uphill *self = &schedule->uphill;
    if (control->law == LAM__PROBING) {
        probe(schedule, control);
        return;
    }
    /* Under a time limit, the first estimates of the run's length are rough. */
    if (self->descents == 0 && fraction_done(schedule) < 0.005)
        begin_descent(schedule);
    self->proposed += (double)control->uphill;
    self->expected += (double)control->uphill * control->target_base;
    self->accepted += (double)control->uphill_accepted;
    if (control->temperature == self->temperature) {
        if (self->short_share > 0)
            watch_short_descent(schedule);
        else if (control->uphill_accepted)
            watch_for_freezing(schedule, control);
        steer(schedule, control);
    } else if (control->uphill) {
        control->rate = (double)control->uphill_accepted / (double)control->uphill;
    }
    control->uphill = control->uphill_accepted = 0;
    control->coldest = lam__sane_temperature(self->temperature / LAM__REACH);
    open_block(schedule, control);
}

static void begin(lam_schedule *schedule, lam__control *control) {
    schedule->uphill.record = schedule->uphill.lowest = INFINITY;
    control->law = LAM__PROBING;
    control->temperature = LAM__COLDEST;
    control->rate = 0;
    probe(schedule, control);
}

/* The open block keeps what is left of it, unless the run has turned out to be shorter. */
static void rescale(lam_schedule *schedule, lam__control *control) {
    uint64_t left = schedule->left_in_phase, block = block_length(schedule);
    if (control->law != LAM__PROBING)
        schedule->phase_end = schedule->position + (left < block ? left : block);
}

static void read(const lam_schedule *schedule, const lam__control *control, lam_reading *reading) {
    (void)control;
    reading->target_rate = target_rate(schedule);
}

const lam_schedule_type lam_uphill_lam = {begin, next_phase, rescale, read};
