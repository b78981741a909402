/* UphillLam's answer to costs of mixed sizes.
 *
 * Small moves alone can meet a target rate, which leaves the large ones quenched. So where the
 * probe finds both, T may not fall below a planned cooling, which gives each size its time and
 * skips the temperatures at which nothing freezes. Under constraints, uphill_relay.c follows it. */
#include "lamanneal/control.h"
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
    double coldest, hottest; /* a move of size 1 freezes between these */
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
    const double coldest = log2(found->coldest), width = log2(found->hottest / found->coldest);
    double below = 0, all = 0;
    for (int k = 0; k < found->length; k++) {
        double along = (temperature - found->octave[k] - coldest) / width;
        below += found->time[k] * lam__min(lam__max(along, 0), 1);
        all += found->time[k];
    }
    return below / all;
}

/* By bisection: every measure grows with the temperature. */
static double temperature_at(const sizes *found, measure of, double value) {
    double low = found->octave[0] + log2(found->coldest);
    double high = found->octave[found->length - 1] + log2(found->hottest);
    for (int step = 0; step < 12; step++) {
        double middle = (low + high) / 2;
        *(of(found, middle) < value ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

/* What counts as mixed sizes, and which temperatures a size needs. */
typedef struct plan_terms {
    int first_octave;
    double frozen_rate, widest_single_scale, coldest, hottest;
} plan_terms;

static void plan(const lam_survey *self, plan_terms terms, lam_cooling *cooling) {
    sizes found = {.coldest = terms.coldest, .hottest = terms.hottest};
    double samples = 0;
    *cooling = (lam_cooling){0};
    for (int octave = terms.first_octave; octave < LAM_OCTAVES; octave++)
        if (self->counts[octave] && !is_trivial(self, octave)) {
            found.octave[found.length] = octave;
            found.size[found.length] = exp2(octave);
            samples += found.count[found.length++] = self->counts[octave];
        }
    if (samples < FEWEST_SURVEYED)
        return;
    double frozen = temperature_at(&found, plain_rate, terms.frozen_rate);
    if (temperature_at(&found, rate_by_size, MOLTEN_RATE) - frozen <=
        log2(terms.widest_single_scale))
        return;
    for (int k = 0; k < found.length; k++)
        found.time[k] = found.octave[k] < frozen ? 0 : pow(found.count[k], COUNT_EXPONENT);
    for (int knot = 0; knot < LAM_KNOTS; knot++) {
        double below = 1 - (double)knot / LAM_KNOTS;
        double temperature = temperature_at(&found, time_below, below);
        cooling->temperatures[knot] =
            lam__sane_temperature(self->unit * exp2(temperature - LAM_OCTAVES / 2));
        cooling->rates[knot] = plain_rate(&found, temperature);
    }
}

void lam_survey_plan(const lam_survey *self, double middle_rate, lam_cooling *cooling) {
    plan(self,
         (plan_terms){0, lam__max(middle_rate, FROZEN_RATE), WIDEST_SINGLE_SCALE, COLDEST_USEFUL,
                      HOTTEST_USEFUL},
         cooling);
}

void lam_survey_plan_for_objective(const lam_survey *self, lam_cooling *cooling) {
    const int first = largest_octave(self) - MOST_OCTAVES_OF_AN_OBJECTIVE;
    plan(self,
         (plan_terms){first > 0 ? first : 0, FROZEN_RATE, WIDEST_SCALE_OF_A_CORRIDOR,
                      COLDEST_USEFUL_WHEN_STIRRED, HOTTEST_IN_CHANGES},
         cooling);
}

double lam_cooling_at(const double knots[LAM_KNOTS], double along) {
    double at = lam__min(lam__max(along, 0), 1) * (LAM_KNOTS - 1);
    int knot = (int)lam__min(at, LAM_KNOTS - 2);
    return knots[knot] * pow(knots[knot + 1] / knots[knot], at - knot);
}

double lam_cooling_along(const lam_cooling *self, double temperature) {
    int knot = 0;
    while (knot + 1 < LAM_KNOTS && self->temperatures[knot + 1] >= temperature)
        knot++;
    if (knot + 1 == LAM_KNOTS || temperature >= self->temperatures[knot])
        return (double)knot / (LAM_KNOTS - 1);
    const double hot = self->temperatures[knot], cold = self->temperatures[knot + 1];
    return (knot + log(temperature / hot) / log(cold / hot)) / (LAM_KNOTS - 1);
}
