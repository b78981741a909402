/* What the kernels of the quadratic assignment problem share. Arguments: `n`, `flow` and
 * `distance`. A state begins with each facility's place. */
#ifndef LAM_QAP_H
#define LAM_QAP_H

#include "problems.h"

typedef struct qap_matrices {
    size_t n;
    const double *flow, *distance;
    int even_flow, even_distance; /* whether each is symmetric */
} qap_matrices;

/* As MOST_TABLED in lamanneal/problems/_qap.py. */
enum { QAP_MOST_TABLED = 256 };

typedef struct swap {
    uint32_t first, second;
} swap;

/* Reads the arguments, and describes the solution, a move and the scratch. */
qap_matrices qap_read(lam_setup *);
/* These take data that begins with the matrices. */
void qap_initial(lam_context *, void *state);
double qap_cost(lam_context *, const void *state);
void qap_check_scratch(lam_context *);

/* An entry off the diagonal, with its mirror image if `fold`. */
static inline double qap_folded(size_t n, const double *matrix, size_t i, size_t k, int fold) {
    return i == k ? 0 : matrix[i * n + k] + (fold ? matrix[k * n + i] : 0);
}

/* Every pair in turn, which finds the rare good swap sooner than random pairs. Needs n >= 2. */
LAM__INLINE swap qap_next_pair(lam_context *context) {
    uint64_t *cursor = context->scratch; /* one word: halves would stall whoever reads both */
    uint32_t first = (uint32_t)(*cursor >> 32), second = (uint32_t)*cursor + 1;
    if (second >= ((const qap_matrices *)context->data)->n) {
        first = first + 2 < second ? first + 1 : 0;
        second = first + 1;
    }
    *cursor = (uint64_t)first << 32 | second;
    return (swap){first, second};
}

#endif
