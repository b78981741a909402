#include "lane_type.h"

#include <float.h>

/* Weights such as 0.1 and 0.3 are multiples of one unit but for their last digits. A remainder
 * below this share of the largest field is taken for that. */
#define LAST_DIGITS 1e-14
/* Real weights are rounded to 32 bits if all but this share of them, and the sum at each variable,
 * keep this many units: three digits. */
#define NEGLIGIBLE_SHARE 0.05
#define ENOUGH_UNITS 1024
/* An objective may also hide in the last digits of large penalties. It does if, of this many
 * weights in order, this share differ from the next by less than those units. */
enum { SAMPLES = 64 };
#define CROWDED_SHARE 0.25
/* Leaves room for the rounding errors in a field. */
#define ROUNDED_SPAN 0x1.8p30

typedef struct extent {
    /* Of the largest field that each variable can have: the largest, the least but zero, the sum.
     */
    double largest_field, least_variable, all_fields;
    int64_t most_neighbours;
    int whole;
} extent;

static int is_whole(double value) {
    return fabs(value) >= 0x1p52 || value == (double)(int64_t)value;
}

static extent extent_of(const quadratic *problem) {
    extent found = {.least_variable = INFINITY, .whole = 1};
    for (uint32_t i = 0; i < problem->n; i++) {
        double highest = problem->base[i], lowest = highest, heaviest = 0;
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            double weight = problem->coupling_scale * problem->couplings[k];
            highest += lam__max(weight, 0);
            lowest += lam__min(weight, 0);
            heaviest = lam__max(heaviest, fabs(weight));
            found.whole &= is_whole(weight);
        }
        const double field = lam__max(highest, -lowest);
        found.whole &= is_whole(problem->base[i]);
        found.largest_field = lam__max(found.largest_field, lam__max(field, heaviest));
        if (field > 0)
            found.least_variable = lam__min(found.least_variable, field);
        found.all_fields += lam__max(field, heaviest);
        if (problem->starts[i + 1] - problem->starts[i] > found.most_neighbours)
            found.most_neighbours = problem->starts[i + 1] - problem->starts[i];
    }
    return found;
}

/* Euclid's algorithm, where anything up to `noise` counts as zero. Gives up below `least`. */
static double common_unit(double unit, double value, double least, double noise) {
    value = fabs(value);
    while (value > noise && value != unit) {
        if (value < least)
            return value;
        double rest = fmod(unit, value);
        unit = value;
        value = lam__min(rest, value - rest);
    }
    return unit;
}

/* Zero if there is none above `least`. */
static double unit_of(const quadratic *problem, double least, double noise) {
    double unit = 0, latest = 0;
    for (uint32_t i = 0; i < problem->n; i++) {
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            double weight = fabs(problem->coupling_scale * problem->couplings[k]);
            if (weight != latest)
                unit = common_unit(unit, latest = weight, least, noise);
        }
        unit = common_unit(unit, problem->base[i], least, noise);
        if (unit != 0 && !(unit > least))
            return 0;
    }
    return unit;
}

static int mostly_exceed(const double *values, size_t count, double least) {
    size_t nonzero = 0, small = 0;
    for (size_t k = 0; k < count; k++) {
        nonzero += values[k] != 0;
        small += (values[k] != 0) & (fabs(values[k]) < least);
    }
    return (double)small <= NEGLIGIBLE_SHARE * (double)nonzero;
}

static int are_crowded(const double *values, size_t count, double least) {
    double sorted[SAMPLES];
    size_t taken = 0, crowded = 0;
    for (size_t k = 0; k < count; k += count / SAMPLES + 1) {
        size_t at = taken++;
        for (; at && sorted[at - 1] > values[k]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = values[k];
    }
    for (size_t k = 1; k < taken; k++) {
        const double gap = sorted[k] - sorted[k - 1];
        crowded += gap > LAST_DIGITS * fabs(sorted[k]) && gap < least;
    }
    return (double)crowded > CROWDED_SHARE * (double)taken;
}

static int survive_rounding(const double *values, size_t count, double least) {
    return mostly_exceed(values, count, least) && !are_crowded(values, count, least);
}

static lam_lane_type integers_for(double largest, double unit) {
    double span = largest / unit;
    return (lam_lane_type){.size = span < INT8_MAX + 0.5    ? 1
                                   : span < INT16_MAX + 0.5 ? 2
                                                            : 4,
                           .unit = unit};
}

lam_lane_type lam_lane_type_of(const quadratic *problem) {
    const extent found = extent_of(problem);
    const double largest = found.largest_field;
    const size_t n = problem->n, couplings = (size_t)problem->starts[n];
    if (largest == 0)
        return integers_for(1, 1);
    double unit = unit_of(problem, largest / INT32_MAX, 0);
    if (unit > 0)
        return integers_for(largest, unit);
    if (!found.whole && (unit = unit_of(problem, largest / INT16_MAX, LAST_DIGITS * largest)) > 0) {
        lam_lane_type type = integers_for(largest, unit);
        type.cost_error = LAST_DIGITS * INT16_MAX * largest * (double)n;
        return type;
    }
    unit = largest / ROUNDED_SPAN;
    const double enough = ENOUGH_UNITS * unit, weights = (double)(n + couplings);
    if (!found.whole && unit >= DBL_MIN && found.least_variable >= enough &&
        survive_rounding(problem->linear, n, enough) &&
        survive_rounding(problem->couplings, couplings, enough))
        return (lam_lane_type){4, unit, found.most_neighbours, unit * weights};
    int exponent; /* twice any cost has to fit, and a power of two changes no digit */
    frexp(found.all_fields, &exponent);
    unit = lam__max(ldexp(1, exponent - 61), DBL_TRUE_MIN);
    if (found.whole && found.all_fields < 0x1p53)
        return (lam_lane_type){.size = 8, .unit = unit};
    return (lam_lane_type){8, unit, found.most_neighbours, unit * weights};
}
