/* Measures a run's speed, to read the clock seldom and to fit a schedule into a time limit. */
#ifndef LAM_PACE_H
#define LAM_PACE_H

#include <stdint.h>

typedef struct lam_pace {
    double begun, duration; /* duration is INFINITY without a time limit */
    double last_look, stride_seconds;
    double recent_iterations, recent_seconds; /* fading sums */
    uint64_t stride, longest_stride;          /* iterations between looks at the clock */
} lam_pace;

/* `samples` says how many evenly spaced moments the caller wants to see. */
lam_pace lam_pace_begin(double now, double duration, uint64_t longest_stride, uint64_t samples);
/* Records that `iterations` were made between `since` and `now`. */
void lam_pace_record(lam_pace *, uint64_t iterations, double since, double now);
/* The share of the time that has passed. */
double lam_pace_fraction(const lam_pace *);
/* How many iterations the whole time would hold at the recent speed. */
uint64_t lam_pace_length(const lam_pace *);
/* Whether one more iteration would end further from the limit than stopping now. */
int lam_pace_expired(const lam_pace *);

#endif
