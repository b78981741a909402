/* A smaller quadratic problem, whose variables are clusters of another's. Raising one flips its
 * whole cluster, so with all of them low the state is the `reference`. Costs stay the same. */
#ifndef LAM_CONTRACTION_H
#define LAM_CONTRACTION_H

#include "problems/quadratic.h"

/* The cluster of a variable that stays as it is in the reference. */
#define LAM_FIXED UINT32_MAX

typedef struct lam_clusters {
    uint32_t n, count; /* of the variables, and of the clusters */
    uint32_t *cluster; /* of each variable */
    uint8_t *reference;
} lam_clusters;

typedef struct lam_contraction {
    quadratic problem;
    lam_clusters clusters;
    void *memory; /* of the problem, unless that is still the whole one */
} lam_contraction;

/* Those that return an int return 0 if there is no memory. Destroy the contraction even then. */

/* Begins with each variable a cluster of its own. */
int lam_contraction_create(lam_contraction *, const quadratic *whole);
void lam_contraction_destroy(lam_contraction *);

/* Contracts what loses no optimum: a variable with one weight that is as large as its others
 * together follows that weight. Leaves and chains vanish so. */
int lam_reduce(lam_contraction *);
/* Contracts each connected set of variables on whose couplings some states all agree (Houdayer and
 * Martin's genetic renormalisation). One state is `reference`. Each of the others has a bit in
 * `differences`, which is set where it differs from that. */
int lam_contract_agreement(lam_contraction *, const uint8_t *reference,
                           const uint32_t *differences);

/* The most variables at one distance in a breadth-first search; n if there is no memory. */
uint32_t lam_widest_front(const quadratic *);

void lam_expand(const lam_contraction *, const uint8_t *small, uint8_t *whole);
/* Each cluster follows one of its variables. This undoes lam_expand. */
void lam_project(const lam_contraction *, const uint8_t *whole, uint8_t *small);

/* The rest is shared among the files of this folder. */
int lam_clusters_create(lam_clusters *, uint32_t n);
void lam_clusters_destroy(lam_clusters *);
/* Contracts further, by clusters of the present problem's variables. */
int lam_contract(lam_contraction *, const lam_clusters *);

/* In terms of spins, any form costs a constant + sum h s + sum J s s. J is this share of a
 * coupling, */
static inline double lam_spin_share(const quadratic *problem) {
    return problem->coupling_scale / 4;
}

/* and this is h. */
static inline double lam_spin_field(const quadratic *problem, uint32_t i) {
    if (problem->form == QUADRATIC_BITS)
        return problem->linear[i] / 2 + quadratic_row_sum(problem, i) / 4;
    return problem->linear[i];
}

#endif
