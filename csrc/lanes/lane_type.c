#include "lanes.h"

/* The greatest common divisor of two doubles, which fmod finds exactly. Gives up below `least`. */
static double common_unit(double unit, double value, double least) {
    value = fabs(value);
    while (value != 0 && value != unit) {
        if (value < least)
            return value;
        double rest = fmod(unit, value);
        unit = value;
        value = rest;
    }
    return unit;
}

static double largest_field(const quadratic *problem) {
    double largest = 0;
    for (uint32_t i = 0; i < problem->n; i++) {
        double highest = problem->base[i], lowest = highest;
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            double weight = problem->coupling_scale * problem->couplings[k];
            highest += lam__max(weight, 0);
            lowest += lam__min(weight, 0);
            largest = lam__max(largest, fabs(weight));
        }
        largest = lam__max(largest, lam__max(highest, -lowest));
    }
    return largest;
}

lam_lane_type lam_lane_type_of(const quadratic *problem) {
    double largest = largest_field(problem), least = largest / INT32_MAX, unit = 0;
    if (largest == 0)
        return (lam_lane_type){1, 1};
    for (uint32_t i = 0; i < problem->n; i++) {
        unit = common_unit(unit, problem->base[i], least);
        double latest = 0;
        for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
            double weight = fabs(problem->coupling_scale * problem->couplings[k]);
            if (weight != latest)
                unit = common_unit(unit, latest = weight, least);
        }
        if (unit != 0 && !(unit > least)) {
            int exponent; /* a power of two changes no digit */
            frexp(largest, &exponent);
            return (lam_lane_type){8, ldexp(1, exponent - 1)};
        }
    }
    double span = largest / unit;
    return (lam_lane_type){span <= INT8_MAX ? 1 : span <= INT16_MAX ? 2 : 4, unit};
}

void lam_lane_store(lam_lane_type type, void *array, size_t index, double value) {
    double units = value / type.unit;
    if (type.size == 8) {
        ((double *)array)[index] = units;
        return;
    }
    int32_t whole = (int32_t)(units + copysign(0.5, units));
    if (type.size == 1)
        ((int8_t *)array)[index] = (int8_t)whole;
    else if (type.size == 2)
        ((int16_t *)array)[index] = (int16_t)whole;
    else
        ((int32_t *)array)[index] = whole;
}

double lam_lane_load(lam_lane_type type, const void *array, size_t index) {
    return type.unit * (type.size == 1   ? ((const int8_t *)array)[index]
                        : type.size == 2 ? ((const int16_t *)array)[index]
                        : type.size == 4 ? ((const int32_t *)array)[index]
                                         : ((const double *)array)[index]);
}
