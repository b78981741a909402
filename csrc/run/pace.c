#include "pace.h"

#include "lamanneal/random.h"

/* A look at the clock, with what follows it, costs under 0.2% of this. */
#define STRIDE_SECONDS 2e-4
/* Short limits are looked at often enough to follow the schedule's curve. */
#define STRIDES_IN_A_LIMIT 500
/* The speed is averaged over this share of the limit. */
#define MEMORY 0.01

lam_pace lam_pace_begin(double now, double duration, uint64_t longest_stride, uint64_t samples) {
    double strides = lam__max(STRIDES_IN_A_LIMIT, 2 * (double)samples);
    return (lam_pace){.begun = now,
                      .duration = duration,
                      .last_look = now,
                      .stride_seconds = lam__min(STRIDE_SECONDS, duration / strides),
                      .stride = 1,
                      .longest_stride = longest_stride};
}

void lam_pace_record(lam_pace *pace, uint64_t iterations, double since, double now) {
    double fitting = (double)iterations * pace->stride_seconds / lam__max(now - since, 1e-9);
    double longest = lam__min(4 * (double)pace->stride, (double)pace->longest_stride);
    pace->stride = (uint64_t)lam__max(lam__min(fitting, longest), 1);

    /* Time spent between slices, in a callback say, slows the run down too. */
    double seconds = now - pace->last_look;
    double fade = 1 / (1 + seconds / lam__max(MEMORY * pace->duration, 1e-9));
    pace->recent_iterations = fade * pace->recent_iterations + (double)iterations;
    pace->recent_seconds = fade * pace->recent_seconds + seconds;
    pace->last_look = now;
}

double lam_pace_fraction(const lam_pace *pace) {
    if (!(pace->duration > 0))
        return 1;
    return lam__min((pace->last_look - pace->begun) / pace->duration, 1);
}

uint64_t lam_pace_length(const lam_pace *pace) {
    double speed = pace->recent_iterations / lam__max(pace->recent_seconds, 1e-9);
    return (uint64_t)lam__min(speed * pace->duration + 0.5, 1e18);
}

int lam_pace_expired(const lam_pace *pace) {
    double one_more = pace->recent_seconds / lam__max(pace->recent_iterations, 1);
    return pace->last_look - pace->begun + one_more / 2 >= pace->duration;
}
