/* UphillLam's answer to costs of mixed sizes.
 *
 * Small moves alone can meet a target rate, which leaves the large ones quenched. So where the
 * probe finds both, T may not fall below a planned cooling, which gives each size its time and
 * skips the temperatures at which nothing freezes. A model's band is such a cooling too. */
#include "lamanneal/control.h"
#include "rules.h"
#include "uphill.h"
#include "uphill_constants.h"

/* An octave begins this far below a power of two. No simple ratio lies there, so rounding cannot
 * move a size from one octave to the next. */
#define OCTAVE_OFFSET 0.47

/* Sizes and temperatures are base-2 logarithms here, in units, counted from the lowest octave. */
void lam_survey_add(lam_survey *self, double delta) {
    if (!(delta > 0 && delta <= DBL_MAX))
        return;
    if (self->unit == 0)
        self->unit = delta;
    double octave = log2(delta) - log2(self->unit) + LAM_OCTAVES / 2 + OCTAVE_OFFSET;
    uint16_t *count = &self->counts[(int)lam__min(lam__max(octave, 0), LAM_OCTAVES - 1)];
    *count = (uint16_t)(*count + (*count < UINT16_MAX));
}

/* Whether the quenches show that moves of this size fall into place by themselves. */
static int is_trivial(const lam_survey *self, int octave) {
    double size = self->unit * exp2(octave - LAM_OCTAVES / 2);
    return self->quenches > 1 && self->highest - self->lowest < TRIVIAL_SPREAD * size;
}

static int largest_octave(const lam_survey *self) {
    int largest = LAM_OCTAVES - 1;
    while (largest > 0 && !self->counts[largest])
        largest--;
    return largest;
}

int lam_survey_add_quench(lam_survey *self, double cost) {
    self->lowest = self->quenches > 0 ? lam__min(self->lowest, cost) : cost;
    self->highest = self->quenches > 0 ? lam__max(self->highest, cost) : cost;
    self->quenches++;
    return self->quenches == 1 ||
           (self->quenches < MOST_QUENCHES && is_trivial(self, largest_octave(self)));
}

/* The octaves that are not empty, from the smallest. */
typedef struct sizes {
    int length;
    double band_top, band_time;
    double octave[LAM_OCTAVES], size[LAM_OCTAVES], count[LAM_OCTAVES], time[LAM_OCTAVES];
} sizes;

typedef double (*measure)(const sizes *, double temperature);

static double rate(const sizes *found, double temperature, int by_size) {
    double accepted = 0, proposed = 0, beta = exp2(-temperature);
    for (int k = 0; k < found->length; k++) {
        double weight = found->count[k] * (by_size ? found->size[k] : 1);
        accepted += weight * exp(-beta * found->size[k]);
        proposed += weight;
    }
    return accepted / proposed;
}

static double plain_rate(const sizes *found, double temperature) {
    return rate(found, temperature, 0);
}

static double rate_by_size(const sizes *found, double temperature) {
    return rate(found, temperature, 1);
}

/* Each size spends its time evenly over its useful temperatures. This is the share below one. */
static double time_below(const sizes *found, double temperature) {
    const double coldest = log2(COLDEST_USEFUL), width = log2(HOTTEST_USEFUL / COLDEST_USEFUL);
    const double in_band = 1 + (temperature - found->band_top) / log2(BAND_FALL);
    double all = found->band_time, below = all * lam__min(lam__max(in_band, 0), 1);
    for (int k = 0; k < found->length; k++) {
        double along = (temperature - found->octave[k] - coldest) / width;
        below += found->time[k] * lam__min(lam__max(along, 0), 1);
        all += found->time[k];
    }
    return below / all;
}

/* By bisection: every measure grows with the temperature. */
static double temperature_at(const sizes *found, measure of, double value) {
    double low = -LAM_OCTAVES, high = 2 * LAM_OCTAVES;
    for (int step = 0; step < 18; step++) {
        double middle = (low + high) / 2;
        *(of(found, middle) < value ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

/* Returns whether they are so mixed that a rate would be misled before it fell to `frozen_rate`. */
static int find_sizes(const lam_survey *self, double frozen_rate, sizes *found) {
    *found = (sizes){0};
    double samples = 0;
    for (int octave = 0; octave < LAM_OCTAVES; octave++)
        if (self->counts[octave] && !is_trivial(self, octave)) {
            found->octave[found->length] = octave;
            found->size[found->length] = exp2(octave);
            samples += found->count[found->length++] = self->counts[octave];
        }
    if (samples < FEWEST_SURVEYED)
        return 0;
    const double frozen = temperature_at(found, plain_rate, frozen_rate);
    for (int k = 0; k < found->length; k++)
        found->time[k] = found->octave[k] < frozen ? 0 : pow(found->count[k], COUNT_EXPONENT);
    return temperature_at(found, rate_by_size, MOLTEN_RATE) - frozen > log2(WIDEST_SINGLE_SCALE);
}

static void fill_in(const sizes *found, double unit, lam_cooling *cooling) {
    for (int knot = 0; knot < LAM_KNOTS; knot++) {
        const double temperature = temperature_at(found, time_below, 1 - (double)knot / LAM_KNOTS);
        cooling->temperatures[knot] =
            lam__sane_temperature(unit * exp2(temperature - LAM_OCTAVES / 2));
        cooling->rates[knot] = found->length ? plain_rate(found, temperature) : 0;
    }
}

void lam_survey_plan(const lam_survey *self, double middle_rate, lam_cooling *cooling) {
    sizes found;
    *cooling = (lam_cooling){0};
    if (find_sizes(self, lam__max(middle_rate, FROZEN_RATE), &found))
        fill_in(&found, self->unit, cooling);
}

/* Between sizes that lie far apart nothing freezes, so the band moves down to the smaller ones. */
static double top_out_of_gap(const sizes *found) {
    double below = -INFINITY, above = INFINITY;
    for (int k = 0; k < found->length; k++) {
        const double melts = found->octave[k] + log2(HOTTEST_USEFUL);
        below = melts < found->band_top ? melts : below;
        above = melts < found->band_top ? above : lam__min(melts, above);
    }
    return below > -INFINITY && above > found->band_top + log2(BAND_FALL) ? below : found->band_top;
}

/* -1 if the size freezes below the band, 1 if above it, and else 0. */
static int side_of(const sizes *found, int k) {
    if (found->octave[k] + log2(HOTTEST_USEFUL) > found->band_top)
        return 1;
    return -(found->octave[k] + log2(COLDEST_USEFUL * BAND_FALL) < found->band_top);
}

static void limit_time(sizes *found, int side, double share) {
    double sum = 0;
    for (int k = 0; k < found->length; k++)
        sum += side_of(found, k) == side ? found->time[k] : 0;
    for (int k = 0; k < found->length && sum > 0; k++)
        if (side_of(found, k) == side)
            found->time[k] *= lam__min(share * found->band_time / sum, 1);
}

void lam_survey_plan_band(const lam_survey *self, double top, lam_cooling *cooling) {
    sizes found;
    const int is_mixed = find_sizes(self, FROZEN_RATE, &found) && LAM_RULE(other_sizes);
    const double unit = self->unit > 0 ? self->unit : top;
    found.band_top = log2(top) - log2(unit) + LAM_OCTAVES / 2;
    if (is_mixed)
        found.band_top = top_out_of_gap(&found);
    double samples = 1;
    for (int k = 0; k < found.length; k++)
        samples += found.count[k];
    found.band_time = log2(BAND_FALL) * pow(samples, COUNT_EXPONENT);
    limit_time(&found, 1, TIME_ABOVE_BAND * is_mixed);
    limit_time(&found, 0, 0);
    limit_time(&found, -1, TIME_BELOW_BAND * LAM_RULE(other_sizes));
    fill_in(&found, unit, cooling);
}

double lam_cooling_at(const double knots[LAM_KNOTS], double along) {
    double at = lam__min(lam__max(along, 0), 1) * (LAM_KNOTS - 1);
    int knot = (int)lam__min(at, LAM_KNOTS - 2);
    return knots[knot] * pow(knots[knot + 1] / knots[knot], at - knot);
}
