/* The narrowest type of integer that holds a quadratic problem's local fields. */
#ifndef LAM_LANE_TYPE_H
#define LAM_LANE_TYPE_H

#include "problems/quadratic.h"

typedef struct lam_lane_type {
    size_t size; /* 1, 2, 4 or 8 bytes */
    double unit; /* a lane holds whole multiples of this */
    /* How far rounding the weights can move one flip's difference, in units, and the whole cost.
     * Both are zero if nothing is rounded. */
    int64_t flip_error;
    double cost_error;
} lam_lane_type;

lam_lane_type lam_lane_type_of(const quadratic *);

static inline int64_t lam_in_units(lam_lane_type type, double value) {
    double units = value / type.unit;
    return (int64_t)(fabs(units) < 0x1p52 ? units + copysign(0.5, units) : units);
}

static inline void lam_lane_store(lam_lane_type type, void *array, size_t index, int64_t value) {
    if (type.size == 1)
        ((int8_t *)array)[index] = (int8_t)value;
    else if (type.size == 2)
        ((int16_t *)array)[index] = (int16_t)value;
    else if (type.size == 4)
        ((int32_t *)array)[index] = (int32_t)value;
    else
        ((int64_t *)array)[index] = value;
}

static inline int64_t lam_lane_load(lam_lane_type type, const void *array, size_t index) {
    return type.size == 1   ? ((const int8_t *)array)[index]
           : type.size == 2 ? ((const int16_t *)array)[index]
           : type.size == 4 ? ((const int32_t *)array)[index]
                            : ((const int64_t *)array)[index];
}

#endif
