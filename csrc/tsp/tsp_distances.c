/* The distances that are not worth inlining. Upper-case names follow TSPLIB's definitions. */
#include "tsp.h"

#define EARTH_KILOMETRES 6371.0088 /* the mean radius */
#define GEOM_METRES 6378388.0

/* Points are latitude and longitude in radians. */
static double geo(const double *p, const double *q) {
    double q1 = cos(p[1] - q[1]), q2 = cos(p[0] - q[0]), q3 = cos(p[0] + q[0]);
    double cosine = lam__min(lam__max(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1), 1);
    return floor(6378.388 * acos(cosine) + 1);
}

/* The time that the slowest of a diffractometer's three motors takes. The first one wraps. */
static double xray(const double *p, const double *q, double first, double second, double third) {
    double turn = fabs(p[0] - q[0]);
    turn = lam__min(turn, fabs(turn - 360));
    double others = lam__max(fabs(p[1] - q[1]) / second, fabs(p[2] - q[2]) / third);
    return tsp_nearest(100 * lam__max(turn / first, others));
}

double tsp_uncommon_distance(const tsp *self, int32_t a, int32_t b) {
    const double *p = self->values + (size_t)a * (size_t)self->dimensions;
    const double *q = self->values + (size_t)b * (size_t)self->dimensions;
    double squares = 0, sum = 0, largest = 0;
    for (int32_t axis = 0; axis < self->dimensions; axis++) {
        double gap = fabs(p[axis] - q[axis]);
        squares += gap * gap;
        sum += gap;
        largest = lam__max(largest, gap);
    }
    switch (self->inner) {
    case TSP_MANHATTAN:
        return sum;
    case TSP_CHEBYSHEV:
        return largest;
    case TSP_EUC:
        return tsp_nearest(sqrt(squares));
    case TSP_MAN:
        return tsp_nearest(sum);
    case TSP_MAX:
        return tsp_nearest(largest);
    case TSP_ATT:
        return tsp_ceiling(sqrt(squares / 10));
    case TSP_GEO:
        return geo(p, q);
    case TSP_GREAT_CIRCLE: /* points lie on the unit sphere */
        return 2 * EARTH_KILOMETRES * asin(lam__min(sqrt(squares) / 2, 1));
    case TSP_GEOM: /* so do these */
        return floor(2 * GEOM_METRES * atan2(sqrt(squares), sqrt(lam__max(4 - squares, 0))) + 1);
    case TSP_XRAY1:
        return xray(p, q, 1, 1, 1);
    case TSP_XRAY2:
        return xray(p, q, 1.25, 1.5, 1.15);
    default:
        return sqrt(squares);
    }
}
