/* The budget of a run, or of runs side by side: iterations, the clock, and when to sample. */
#ifndef LAM_COURSE_H
#define LAM_COURSE_H

#include "journal.h"
#include "pace.h"
#include "schedules/schedule.h"

typedef enum lam_status {
    LAM_RUNNING,
    LAM_OUT_OF_ITERATIONS,
    LAM_OUT_OF_TIME,
    LAM_TARGET_REACHED,
    LAM_FAILED /* the context's error says why */
} lam_status;

typedef struct lam_sample {
    int64_t iteration, accepted;
    double acceptance_rate, target_rate, temperature, cost, best_cost;
} lam_sample;

typedef struct lam_plan {
    lam_recipe recipe;
    uint64_t iterations; /* LAM_ENDLESS fits the schedule into `seconds` */
    double seconds;      /* or INFINITY */
    double target_cost;  /* or -INFINITY */
    lam_rng rng;
    /* Room for trace_length samples of each run: at most 2^32, and at most `iterations`. */
    lam_sample *trace;
    size_t trace_length;
    int check; /* every difference against the whole cost */

    /* Optional, for problems whose functions are slow or whose states are not flat. */
    lam_copier copy;
    size_t page_moves;
    int unpredictable; /* in the time that an iteration takes */
} lam_plan;

typedef struct lam_course {
    lam_plan plan;
    lam_pace pace;
    lam_status status;
    uint64_t iterations;
    size_t traced;
} lam_course;

/* What follows a course. */
typedef struct lam_runner {
    /* Makes up to `count` iterations, adds them to the course's, and may set its status. */
    void (*iterate)(void *self, uint64_t count);
    /* Writes sample number `traced`. */
    void (*sample)(void *self);
    /* As lam_schedule_rescale. */
    void (*rescale)(void *self, double fraction, uint64_t length);
} lam_runner;

static inline uint64_t lam_fewer(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

/* The iterations that are left for a schedule; very many until a clock has said more. */
uint64_t lam_course_left(const lam_course *);
/* A running sum of differences may miss the target by a rounding error, so any cost up to this
 * one deserves a closer look. */
double lam_course_near_target(const lam_course *);
/* Starts the clock. The time limit counts from `begun`. */
void lam_course_begin(lam_course *, double begun);
/* Starts the clock again, with `spent` seconds of the time limit gone. */
void lam_course_resume(lam_course *, double spent);
/* Runs for about `seconds`, for `count` iterations or to the end, whichever comes first. */
lam_status lam_course_advance(lam_course *, const lam_runner *, void *self, double seconds,
                              uint64_t count);
/* The share of the budget that is spent. */
double lam_course_fraction(const lam_course *);

#endif
