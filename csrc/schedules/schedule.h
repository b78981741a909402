/* A schedule sets up each phase of a run; include/lamanneal/control.h does the rest. */
#ifndef LAM_SCHEDULE_H
#define LAM_SCHEDULE_H

#include "lamanneal/control.h"

#define LAM_ENDLESS UINT64_MAX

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
typedef struct lam_recipe {
    lam_schedule_kind kind;
    double parameters[4];
} lam_recipe;

typedef struct lam_tuning {
    double initial_temperature, beta, alpha, mean_delta, gamma;
} lam_tuning;

typedef struct lam_uphill {
    double temperature;
    double proposed, expected, accepted; /* uphill moves since the temperature last changed */
    double streak;                       /* of corrections in one direction that were far off */
    double lowest, time_at_lowest;
    double cycle_begun, frozen_rate;
    double short_share;                /* of the run, if the present descent is a short one */
    double descents, record, agreeing; /* short ones: their best cost, and how many reached it */
} lam_uphill;

typedef struct lam_schedule {
    lam_recipe recipe;
    /* Iterations done and planned. Under a time limit both are estimates, revised on the way. */
    uint64_t position, length;
    uint64_t phase_end, left_in_phase; /* the latter as of the last rescaling */
    double cost;                       /* of the present state, give or take a constant */
    double share;                      /* of the run that the Self-Tuning Lam spends on tuning */
    int tuned;
    lam_tuning tuning;
    lam_uphill uphill;
} lam_schedule;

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
} lam_schedule_type;

extern const lam_schedule_type lam_self_tuning_lam, lam_modified_lam, lam_exponential_cooling,
    lam_linear_cooling, lam_logarithmic_cooling, lam_scaled_cooling, lam_uphill_lam;

void lam_schedule_begin(lam_schedule *, lam__control *, const lam_recipe *, uint64_t length);
/* Records `count` iterations, which must not pass `phase_end`. */
void lam_schedule_count(lam_schedule *, lam__control *, uint64_t count);
/* Goes on as if `fraction` of a run of `length` iterations were done. */
void lam_schedule_rescale(lam_schedule *, lam__control *, double fraction, uint64_t length);
lam_reading lam_schedule_read(const lam_schedule *, const lam__control *);
/* One iteration of a loop that lives elsewhere. */
int lam_schedule_decide(lam_schedule *, lam__control *, lam_rng *, double delta);

/* For the schedules: the paper's weight of the newest decision in the acceptance rate. */
double lam_schedule_alpha(uint64_t length);
/* For the schedules: keeps T near `size` until the cost differences have been seen. */
void lam_control_reach(lam__control *, double size);

#endif
