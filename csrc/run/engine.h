/* An engine advances one run, or several side by side, through a budget. It is a plain struct that
 * is advanced in slices, and how it is sliced never changes a run. */
#ifndef LAM_ENGINE_H
#define LAM_ENGINE_H

#include "journal.h"
#include "pace.h"
#include "penalties/rank.h"
#include "schedules/schedule.h"

typedef struct lam_engine lam_engine;

typedef enum lam_status {
    LAM_RUNNING,
    LAM_OUT_OF_ITERATIONS,
    LAM_OUT_OF_TIME,
    LAM_TARGET_REACHED,
    LAM_FAILED /* the engine's error says why */
} lam_status;

/* A trace is doubles, by run, then by column, then by sample. */
enum {
    LAM_TRACE_ITERATION, /* the bits of an int64_t */
    LAM_TRACE_ACCEPTED,
    LAM_TRACE_ACCEPTANCE_RATE,
    LAM_TRACE_TARGET_RATE,
    LAM_TRACE_TEMPERATURE,
    LAM_TRACE_COST,
    LAM_TRACE_BEST_COST,
    LAM_TRACE_OBJECTIVE, /* where the costs are ranks */
    LAM_TRACE_COLUMNS
};

/* Of a kernel that can see more of its own faults than a comparison of costs would. */
typedef struct lam_checker {
    uint64_t (*loop)(lam__walk *, uint64_t count);     /* the usual walk, which fails at a fault */
    double (*audit)(lam_context *, const void *state); /* returns the drift */
} lam_checker;

typedef struct lam_plan {
    lam_schedule_spec spec;
    uint64_t iterations; /* LAM_ENDLESS fits the schedule into the time */
    double target_cost;  /* or -INFINITY */
    double *trace;
    size_t trace_length; /* at most 2^32, and at most `iterations` */
    int check;           /* every difference against the whole cost */
    double largest_term; /* of the cost's sum, if known: the check forgives its rounding */

    const lam_ranking *ranking;    /* under constraints, and else NULL */
    const lam_checker *checker;    /* optional */
    void (*forget)(lam_context *); /* optional: drops what the kernel has learned in this run */

    /* Optional, for a user's functions. */
    lam_copier copy; /* of states that are not flat */
    size_t page_moves;
    int slow;                           /* a look at the clock after each move costs little */
    const volatile uint32_t *heartbeat; /* see lam__walk */
    int moves_stay_valid;               /* even those to forbidden states */
} lam_plan;

/* The solutions that a run holds. The candidate may beat the best, but no audit has seen it yet. */
typedef enum lam_role { LAM_PRESENT, LAM_BEST, LAM_CANDIDATE, LAM_ROLES } lam_role;

/* One of an engine's runs: a Markov chain. All share one schedule. Costs are running sums. */
typedef struct lam_chain {
    lam_schedule *schedule;
    lam__control *control;
    double cost, best_cost;
    int accepted;
    double objective; /* for the trace, where the costs are ranks */
} lam_chain;

typedef struct lam_region {
    void *memory;
    size_t size;
} lam_region;
#define LAM_REGION(variable) {&(variable), sizeof(variable)}
enum { LAM_MOST_REGIONS = 10 };

/* States that are returned are valid until the next call on the engine. */
typedef struct lam_engine_type {
    void (*begin)(lam_engine *, int given);
    /* Makes up to `count` iterations, adds them to the engine's, and may set its status. It may
     * instead spend a moment on work that is no iteration. */
    void (*iterate)(lam_engine *, uint64_t count);
    lam_chain (*chain)(lam_engine *, size_t run);
    /* Optional. Corrects a chain's costs for the trace. */
    void (*trace_costs)(lam_engine *, lam_chain *);
    /* The best state and its true cost. If the problem fails meanwhile, `error` is set and the
     * answer is the best state at the last audit. */
    const void *(*best)(lam_engine *, size_t run, double *cost, const char **error);

    /* NULL if the run holds no such state. */
    const void *(*get)(lam_engine *, size_t run, lam_role, const char **error);
    /* To replace a solution: write it to the slot, `put` it, and after the last one `settle`. */
    void *(*slot)(lam_engine *, lam_role);
    void (*put)(lam_engine *, size_t run, lam_role);
    /* Works out the costs anew, unless the regions have been put back (`exact`). */
    void (*settle)(lam_engine *, int exact);
    lam_rng (*generator)(const lam_engine *, size_t run);
    void (*set_generator)(lam_engine *, size_t run, lam_rng);
    /* Lists the plain numbers that an exact resume needs beside solutions and generators. */
    size_t (*regions)(lam_engine *, lam_region *);

    void (*destroy)(lam_engine *);
} lam_engine_type;

struct lam_engine {
    const lam_engine_type *type;
    size_t runs;
    lam_plan plan;
    lam_pace pace;
    lam_status status;
    const char *error;
    uint64_t iterations; /* of each run */
    size_t traced;
};

static inline uint64_t lam_fewer(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

/* Starts from the solution in the slot of LAM_PRESENT if `given`, and else from a fresh one. */
lam_status lam_engine_begin(lam_engine *, int given);
/* Takes the place of lam_engine_begin, once the caller has put back the counters, generators and
 * solutions, and either the regions (`exact`) or each schedule's place. */
lam_status lam_engine_resume(lam_engine *, int exact);
/* Sets a time limit of `spent` + `left` seconds, of which `spent` are gone. */
lam_status lam_engine_limit_time(lam_engine *, double spent, double left);
/* Runs for about `seconds`, for `count` iterations or to the end, whichever comes first. */
lam_status lam_engine_advance(lam_engine *, double seconds, uint64_t count);
/* The share of the budget that is spent. */
double lam_engine_fraction(const lam_engine *);

/* For the types: the iterations that are left; very many until a clock has said more. */
uint64_t lam_engine_left(const lam_engine *);
/* For the types: a running sum of differences may miss the target by a rounding error, so any cost
 * up to this one deserves a closer look. */
double lam_engine_near_target(const lam_engine *);
/* For the types: ends the engine if there is an error. */
void lam_engine_fail(lam_engine *, const char *error);

#endif
