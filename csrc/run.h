/* A run: a plain struct, advanced in slices. How it is sliced never changes its course. */
#ifndef LAM_RUN_H
#define LAM_RUN_H

#include "course.h"

typedef uint64_t (*lam_loop)(lam__walk *, uint64_t count);

typedef struct lam_run {
    lam__walk walk;
    lam_schedule schedule;
    lam_journal journal;
    lam_course course;
    lam_loop loop;

    /* Summed differences drift, so now and then the costs are worked out anew: an audit. */
    void *audited, *spare; /* the best state at the last audit, and room for another */
    double audited_cost;
    uint64_t next_audit;
    double drift; /* the widest gap that an audit found and that rounding cannot explain */
    double largest_cost;
    double reported, actual; /* the differences of the move that was checked last */

    void *memory; /* one zeroed block that holds every state and move */
    size_t memory_size;
} lam_run;

/* The error of a run that fails its check. The move is at walk.next_move. */
extern const char lam_wrong_difference[];
uint64_t lam_checked_loop(lam__walk *, uint64_t count);
lam_loop lam_run_loop(const lam_problem *, int check);

/* A sign that a number was worked out in single precision. */
static inline int lam_fits_float(double x) {
    return fabs(x) <= FLT_MAX && (double)(float)x == x;
}

/* Returns 0 if there is no memory. The caller may then write a solution to walk.state. */
int lam_run_create(lam_run *, const lam_problem *, const lam_setup *, const lam_plan *);
void lam_run_destroy(lam_run *);

/* Starts from the solution in walk.state if `given`, and else from the problem's `initial`. */
lam_status lam_run_begin(lam_run *, int given);
/* Runs for about `seconds`, for `count` iterations or to the end, whichever comes first. */
lam_status lam_run_advance(lam_run *, double seconds, uint64_t count);

/* The journal's best state, which no audit has seen yet; NULL if there is none. */
const void *lam_run_candidate(lam_run *, const char **error);
/* Takes the place of lam_run_begin once the caller has put back a run's numbers, its scratch, its
 * present and audited states, and any candidate in journal.kept.base. `spent` seconds of the time
 * limit are gone. The caches are worked out anew unless `keep_caches`. */
lam_status lam_run_resume(lam_run *, int has_candidate, int keep_caches, double spent);

/* The best state so far, valid until the next call on the run, and its true cost. If the problem
 * fails meanwhile, `error` is set and the answer is the best state at the last audit. */
const void *lam_run_best(lam_run *, double *cost, const char **error);
/* The present and the best cost: the running sums, unless huge differences have swamped them. */
void lam_run_read_costs(lam_run *, double *cost, double *best_cost);
/* For when walk.cost is known to be true. */
void lam_run_keep_if_best(lam_run *);
/* Works out the true costs of the present and the best state, and goes on from those. */
void lam_run_audit(lam_run *);

#endif
