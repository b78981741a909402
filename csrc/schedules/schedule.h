/* A schedule sets up each phase of a run; include/lamanneal/control.h does the rest. */
#ifndef LAM_SCHEDULE_H
#define LAM_SCHEDULE_H

#include "lamanneal/control.h"
#include "uphill.h"

#define LAM_ENDLESS UINT64_MAX
/* No run counts further, and sums of such counts cannot overflow. */
#define LAM_LONGEST ((uint64_t)1 << 62)

typedef enum lam_schedule_kind {
    LAM_SELF_TUNING_LAM,
    LAM_MODIFIED_LAM,
    LAM_EXPONENTIAL,
    LAM_LINEAR,
    LAM_LOGARITHMIC,
    LAM_SCALED_COOLING,
    LAM_UPHILL_LAM,
    LAM_SCHEDULE_KINDS
} lam_schedule_kind;

/* The user's choice. Each schedule's file says what its parameters mean; NaN is "not given". */
typedef struct lam_schedule_spec {
    lam_schedule_kind kind;
    double parameters[7];
} lam_schedule_spec;

typedef struct lam_tuning {
    double initial_temperature, beta, alpha, mean_delta, gamma;
} lam_tuning;

typedef struct lam_schedule {
    lam_schedule_spec spec;
    /* Iterations done and planned. Under a time limit both are estimates, revised on the way. */
    uint64_t position, length;
    int timed;
    uint64_t phase_end, left_in_phase; /* the latter as of the last rescaling */
    double cost, delta;   /* of the present state, give or take a constant; of the latest move */
    double pooled_chains; /* the engine sets this if the counts are of several */
    lam_outlook outlook;  /* and this under constraints */
    /* If not zero, after a count: a walk that is further than this above its best cost should go
     * back there. */
    double most_excess;
    lam_jump jump; /* likewise: where the walk should go on from */

    /* The Self-Tuning Lam's. */
    double share; /* of the run that is spent on tuning */
    int tuned;
    lam_tuning tuning;

    /* UphillLam's. */
    lam_survey survey;
    lam_cooling cooling;
    lam_controller controller;
    lam_restarts restarts;
    lam_contest contest;
    double excess_checked; /* the part of the descent in which that was last asked for */
} lam_schedule;

/* Where a schedule stands, in terms that outlast its code. Checkpoints hold it by these names. */
typedef struct lam_place {
    uint64_t position, length;
    double temperature, acceptance_rate;
    int measuring; /* whether it is still in its tuning phase or probe */
    /* Of the cost differences that were measured: counts, and sizes of the nonzero ones. */
    uint64_t samples, nonzero, not_uphill;
    double mean_size, smallest, largest;
    lam_descent descent;
    lam_cooling cooling;
} lam_place;

/* What a user sees of a schedule. */
typedef struct lam_reading {
    double temperature, acceptance_rate, target_rate;
} lam_reading;

typedef struct lam_schedule_type {
    void (*begin)(lam_schedule *, lam__control *);
    /* Sets up the phase that follows `position`. */
    void (*next_phase)(lam_schedule *, lam__control *);
    /* Adapts to a changed `position` and `length`. */
    void (*rescale)(lam_schedule *, lam__control *);
    /* Optional. Corrects what the control alone would show. */
    void (*read)(const lam_schedule *, const lam__control *, lam_reading *);
    /* Optional, in place of `rescale`. Goes on from a place whose common fields have been set. */
    void (*seek)(lam_schedule *, lam__control *, const lam_place *);
} lam_schedule_type;

extern const lam_schedule_type lam_self_tuning_lam, lam_modified_lam, lam_exponential_cooling,
    lam_linear_cooling, lam_logarithmic_cooling, lam_scaled_cooling, lam_uphill_lam;

void lam_schedule_begin(lam_schedule *, lam__control *, const lam_schedule_spec *, uint64_t length);
/* Records `count` iterations, which must not pass `phase_end`, and how the last of them ended. */
void lam_schedule_count(lam_schedule *, lam__control *, uint64_t count, double cost, double delta);
/* Goes on as if `fraction` of a run of `length` iterations were done. */
void lam_schedule_rescale(lam_schedule *, lam__control *, double fraction, uint64_t length);
lam_reading lam_schedule_read(const lam_schedule *, const lam__control *);
lam_place lam_schedule_place(const lam_schedule *, const lam__control *);
/* Takes the place of lam_schedule_begin. Returns 0 if no schedule could stand there. */
int lam_schedule_seek(lam_schedule *, lam__control *, const lam_schedule_spec *, const lam_place *);
/* Whether a schedule that came from a file is safe to go on with. */
int lam_schedule_is_sound(const lam_schedule *, const lam__control *);
/* One iteration of a loop that lives elsewhere. */
int lam_schedule_decide(lam_schedule *, lam__control *, lam_rng *, double delta);

/* Whether UphillLam has yet to find a model's first temperature. */
int lam_schedule_is_settling(const lam_schedule *);
/* Whether the run is in its last stretch, where UphillLam quenches, after so many more iterations.
 */
int lam_schedule_is_ending(const lam_schedule *, uint64_t more);

/* Of UphillLam: which parameter is a sweep's length, and the share of the descent that is done. */
enum { LAM_UPHILL_PERIOD = 2 };
/* Whether it will hold a contest between a fresh state and the user's start. */
int lam_schedule_has_contest(const lam_schedule_spec *);
double lam_uphill_along_descent(const lam_schedule *);

/* For the schedules: the paper's weight of the newest decision in the acceptance rate. */
double lam_schedule_alpha(uint64_t length);
/* For the schedules: keeps T near `size` until the cost differences have been seen. */
void lam_control_reach(lam__control *, double size);

#endif
