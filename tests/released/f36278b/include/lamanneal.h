/* The contract between a problem and the annealer. Built-in problems use it too.
 * Nothing here needs linking. Names that begin with lam__ or LAM__ are private. */
#ifndef LAMANNEAL_H
#define LAMANNEAL_H

#include <stddef.h>
#include <stdint.h>

#include "lamanneal/random.h"

#define LAM_VERSION 1

typedef enum lam_type {
    LAM_INT8 = 1,
    LAM_UINT8 = 2,
    LAM_INT32 = 3,
    LAM_INT64 = 4,
    LAM_FLOAT64 = 5
} lam_type;

/* What `create` is given, and what it fills in. */
typedef struct lam_setup {
    const void *data; /* the instance: shared by all runs, so never written to afterwards */

    /* A state is a flat block of bytes, copied with memcpy, so it holds no pointers. It begins with
     * the solution, x_length values of x_type; caches may follow. A move is flat too. */
    size_t state_size, move_size;
    size_t x_length;
    lam_type x_type;
    size_t scratch_size; /* optional: zeroed working memory of each run */

    const char *error; /* set to refuse the arguments; the text must outlive the call */

    /* These set `error` themselves when they fail, and return NULL or 0. What they return lives as
     * long as the problem. `array` flattens in C order; `allocate` zeroes. */
    const void *(*array)(struct lam_setup *, const char *name, lam_type type, size_t *length);
    double (*number)(struct lam_setup *, const char *name);
    void *(*allocate)(struct lam_setup *, size_t count, size_t size);
} lam_setup;

/* What every other function is given. Each run has its own. */
typedef struct lam_context {
    const void *data;
    void *scratch;
    lam_rng rng;       /* for `initial` and `propose` only */
    double allowance;  /* in `propose`: the move will be accepted if delta <= allowance */
    const char *error; /* set to end the run; the text must outlive the call */
} lam_context;

/* A flag: `propose` returns the neighbour's whole cost, not the difference. */
#define LAM_WHOLE_COST 1u

struct lam__walk;

typedef struct lam_problem {
    uint32_t version, size; /* LAM_HEADER sets both */
    uint32_t flags;

    void (*create)(lam_setup *);
    /* Writes a solution, usually a random one, at the beginning of `state`. */
    void (*initial)(lam_context *, void *state);
    /* Optional. Checks a solution, from `initial` or from the user, and fills the caches. */
    void (*prepare)(lam_context *, void *state);
    double (*cost)(lam_context *, const void *state);
    /* Writes a move, and returns what it would add to the cost. One of INFINITY is never applied.
     */
    double (*propose)(lam_context *, const void *state, void *move);
    /* Also replays moves on copies, so it may depend on nothing but data, state and move. */
    void (*apply)(lam_context *, void *state, const void *move);
    /* Optional, for moves of a few nanoseconds: `apply` if `mask` is all ones, nothing if it is
     * zero, and no branch either way. The processor cannot predict which it will be. */
    void (*apply_if)(lam_context *, void *state, const void *move, int64_t mask);
    /* Optional. Frees what `create` took from elsewhere than `allocate`. */
    void (*destroy)(void *data);

    /* Optional, set by LAM_INLINED: see lamanneal/loop.h. */
    uint64_t (*loop)(struct lam__walk *, uint64_t count);
    uint32_t loop_version;
} lam_problem;

#define LAM_HEADER .version = LAM_VERSION, .size = sizeof(lam_problem)

#ifdef _WIN32
#define LAM_EXPORT __declspec(dllexport)
#else
#define LAM_EXPORT __attribute__((visibility("default")))
#endif

#endif
