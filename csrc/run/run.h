/* The engine of a single run, for any problem. */
#ifndef LAM_RUN_H
#define LAM_RUN_H

#include "engine.h"

typedef uint64_t (*lam_loop)(lam__walk *, uint64_t count);

/* Summed differences drift, so now and then the costs are worked out anew: an audit. */
typedef struct lam_audits {
    double best_cost;         /* of the audited state */
    double leading_objective; /* of the walk's best state if that is infeasible, and else 0 */
    uint64_t next;
    double drift; /* the widest gap that an audit found and that rounding cannot explain */
    double largest_cost, largest_checked; /* of those audited, and of those checked */
    uint64_t forbidden_moves;             /* in a row, from the start or the first finite state */
    int any_allowed;
} lam_audits;

typedef struct lam_run {
    lam_engine engine; /* first, so that an engine leads to its run */
    lam__walk walk;
    lam_schedule schedule;
    lam_journal journal;
    lam_loop loop;
    int given;   /* whether the start is the user's */
    void *start; /* that state, if the schedule holds a contest; it must then be flat */

    lam_audits audits;
    void *audited, *spare;   /* the best state at the last audit, and room for another */
    unsigned unsettled;      /* a bit for each role that has been put */
    double reported, actual; /* the differences of the move that was checked last */

    void *memory; /* one zeroed block that holds every state and move */
    size_t memory_size;
} lam_run;

/* NULL if there is no memory. */
lam_engine *lam_run_create(const lam_problem *, const lam_setup *, const lam_plan *, lam_rng);
/* Works out the true costs of the present and the best state, and goes on from those. */
void lam_run_audit(lam_run *);
/* The error of a run that fails its check. The move is at walk.next_move. */
extern const char lam_wrong_difference[];

/* The rest is shared among the files of this folder. Most are the functions of lam_engine_type. */
void lam_run_begin(lam_engine *, int given);
void lam_run_iterate(lam_engine *, uint64_t count);
void lam_run_trace_costs(lam_engine *, lam_chain *);
const void *lam_run_best(lam_engine *, size_t run, double *cost, const char **error);
const void *lam_run_get(lam_engine *, size_t run, lam_role, const char **error);
void *lam_run_slot(lam_engine *, lam_role);
void lam_run_put(lam_engine *, size_t run, lam_role);
void lam_run_settle(lam_engine *, int exact);
size_t lam_run_regions(lam_engine *, lam_region *);

uint64_t lam_checked_loop(lam__walk *, uint64_t count);
lam_loop lam_run_loop(const lam_problem *, const lam_plan *);
void lam_run_plan_audit(lam_run *);
/* Makes the better of the candidate and the audited state the best. */
void lam_run_adopt_best(lam_run *);
void lam_run_return_to_best(lam_run *);
/* For when walk.cost is known to be true. */
void lam_run_keep_if_best(lam_run *);

LAM__INLINE lam_run *lam_run_of(lam__walk *walk) {
    return (lam_run *)((char *)walk - offsetof(lam_run, walk));
}

/* For a loop under constraints, when `move` has led to this rank, which it returns. The loop only
 * looks for lower ranks, but of two equally violating states the lower objective is the better. */
LAM__INLINE double lam_run_note_rank(lam__walk *walk, char *move, double rank, double objective) {
    if (LAM__RARELY(rank <= walk->best_cost)) {
        objective = lam_rank_is_infeasible(rank) ? objective : 0;
        double *leading = &lam_run_of(walk)->audits.leading_objective;
        if (rank < walk->best_cost || objective < *leading) {
            *leading = objective;
            walk->best_end = move + walk->move_size;
        }
    }
    return rank;
}

/* A sign that a number was worked out in single precision. */
static inline int lam_fits_float(double x) {
    return fabs(x) <= FLT_MAX && (double)(float)x == x;
}

#endif
