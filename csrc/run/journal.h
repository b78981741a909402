/* Keeps the best state of a walk at constant amortised cost a move.
 *
 * A page is a copy of a state and the moves accepted since. When the open page is full a new one
 * is opened; the old one is kept only if the best state lies on it. That state is rebuilt, by
 * replaying the page, only when somebody asks for it. */
#ifndef LAM_JOURNAL_H
#define LAM_JOURNAL_H

#include "lamanneal/walk.h"

/* Copies a state that is not flat bytes. Failure shows in the context; the result is ignored. */
typedef int (*lam_copier)(lam_context *, void *to, const void *from);

typedef struct lam_page {
    char *base, *moves;
} lam_page;

typedef struct lam_journal {
    lam_page open, kept;
    char *kept_end; /* as a walk's best_end, for the kept page */
    size_t state_size, page_size;
    lam_copier copy; /* NULL for memcpy */
} lam_journal;

/* How many moves a page needs for the copies of the state not to count. */
size_t lam_journal_moves(size_t state_size, size_t move_size);
void lam_journal_copy(const lam_journal *, lam_context *, void *to, const void *from);
/* Opens a page at the walk's present state. */
void lam_journal_turn(lam_journal *, lam__walk *);
/* Writes the best state to `state`. Returns 0 if the journal holds none. */
int lam_journal_replay(const lam_journal *, const lam__walk *, lam_context *, void *state);
void lam_journal_forget(lam_journal *, lam__walk *);

#endif
