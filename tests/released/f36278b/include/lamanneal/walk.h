/* The part of a run that the loop reads and writes. Private to lamanneal's headers. */
#ifndef LAMANNEAL_WALK_H
#define LAMANNEAL_WALK_H

#include "../lamanneal.h"
#include "control.h"

/* Raise this with any change to lam__walk, lam__control or the loop's behaviour. A loop compiled
 * into a user's library under another number is then passed over for the function pointers. */
#define LAM__LOOP_VERSION 2

typedef struct lam__walk {
    lam_context context;
    lam__control control;
    const lam_problem *problem;
    void *state;
    double cost, best_cost;
    double stop_cost; /* a best cost this low hands control back */
    int swamped;      /* the loop asks for an audit */
    int accepted;     /* the latest decision, */
    double delta;     /* and its difference */
    /* A user's function may turn slow at any call, and a look at the clock takes as long as a move.
     * So the loop hands control back whenever this counter changes. */
    const volatile uint32_t *heartbeat;

    /* Moves are proposed straight into a journal, and stay there if accepted. */
    size_t move_size;
    char *next_move, *journal_end;
    char *best_end; /* the moves before this lead to the best state; NULL if none here does */
} lam__walk;

#define LAM_INLINED(name) .loop = name, .loop_version = LAM__LOOP_VERSION

#endif
