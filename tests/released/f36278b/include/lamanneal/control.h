/* What a schedule does after every decision. Private to lamanneal's headers.
 * A schedule is a sequence of phases, each under one of these rules. */
#ifndef LAMANNEAL_CONTROL_H
#define LAMANNEAL_CONTROL_H

#include <float.h>

#include "random.h"

typedef enum lam__rule {
    LAM__FEEDBACK, /* Lam: steer the acceptance rate to a moving target */
    LAM__STEADY,   /* hold the temperature and count the uphill moves */
    LAM__SAMPLING, /* accept everything and measure the cost differences */
    LAM__PROBING,  /* the same, but accept nothing uphill */
    LAM__AFFINE,   /* T = factor T - step */
    LAM__LOGARITHMIC
} lam__rule;

/* Feedback keeps T within this factor of the cost differences seen. Further out it would change
 * almost no decision, and only delay T's return. */
#define LAM__REACH 1e4
#define LAM__COLDEST 1e-305
#define LAM__HOTTEST 1e305

typedef struct lam__control {
    lam__rule rule;
    double temperature;
    double rate, alpha; /* moving average of the decisions, and the weight of the newest */

    double beta, inverse_beta;
    double target_base, target_excess, target_decay;
    double smallest, largest; /* sizes of the nonzero cost differences seen */
    uint64_t below, above;    /* how many positive finite doubles lie outside those two */
    double coldest, hottest;

    uint64_t uphill, uphill_accepted;

    double mean_size;
    uint64_t samples, changed, not_uphill;

    double factor, step;
    double numerator, position; /* T = numerator / ln(position) */
} lam__control;

LAM__INLINE double lam__sane_temperature(double temperature) {
    return lam__min(lam__max(temperature, LAM__COLDEST), LAM__HOTTEST);
}

LAM__INLINE void lam__widen_reach(lam__control *control, double size) {
    /* Sizes order as their bits do. The wrapping subtractions leave out zero, infinity and NaN
     * with no branch that a plateau or a forbidden move could make unpredictable. */
    uint64_t bits = lam__bits(size), top = lam__bits(DBL_MAX);
    if (LAM__RARELY(bits - 1 < control->below) || LAM__RARELY(top - bits < control->above)) {
        control->smallest = lam__min(control->smallest, size);
        control->largest = lam__max(control->largest, size);
        control->below = lam__bits(control->smallest) - 1;
        control->above = top - lam__bits(control->largest);
        control->coldest = lam__sane_temperature(control->smallest / LAM__REACH);
        control->hottest = lam__sane_temperature(control->largest * LAM__REACH);
    }
}

/* U < exp(-delta / T) is delta < T E for an exponential E, which is known before the move is. */
LAM__INLINE double lam__allowance(const lam__control *control, lam__rule rule, lam_rng *rng) {
    if (rule == LAM__PROBING)
        return 0;
    return rule == LAM__SAMPLING ? DBL_MAX : control->temperature * lam_exponential(rng);
}

LAM__INLINE void lam__sample(lam__control *control, double delta) {
    if (!(fabs(delta) <= DBL_MAX))
        return;
    control->samples++;
    control->not_uphill += delta <= 0;
    if (delta != 0)
        control->mean_size += (fabs(delta) - control->mean_size) / (double)++control->changed;
    lam__widen_reach(control, fabs(delta));
}

LAM__INLINE void lam__observe(lam__control *control, lam__rule rule, double delta,
                              double allowance) {
    if (rule == LAM__SAMPLING || rule == LAM__PROBING) {
        lam__sample(control, delta);
        return;
    }
    if (rule == LAM__STEADY) {
        int uphill = (delta > 0) & (delta <= DBL_MAX);
        control->uphill += uphill;
        control->uphill_accepted += uphill & (delta <= allowance);
        return;
    }
    control->rate =
        (1 - control->alpha) * control->rate + lam__if_at_most(delta, allowance, control->alpha, 0);
    if (rule == LAM__FEEDBACK) {
        control->target_excess *= control->target_decay;
        lam__widen_reach(control, fabs(delta));
        double factor = control->rate > control->target_base + control->target_excess
                            ? control->beta
                            : control->inverse_beta;
        control->temperature =
            lam__min(lam__max(control->temperature * factor, control->coldest), control->hottest);
    } else if (rule == LAM__AFFINE) {
        control->temperature =
            lam__max(control->factor * control->temperature - control->step, LAM__COLDEST);
    } else {
        control->position += 1;
        control->temperature = lam__sane_temperature(control->numerator / log(control->position));
    }
    /* A long stretch of rejections would decay the average into slow denormals. */
    control->rate = lam__max(control->rate, 1e-200);
}

#endif
