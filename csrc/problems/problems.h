/* The built-in problems. */
#ifndef LAM_PROBLEMS_H
#define LAM_PROBLEMS_H

#include "lamanneal.h"

/* A checkpoint puts back the scratch too, so `prepare` vets any index in it. */
extern const char lam_bad_scratch[];

/* Writes 0..n-1 in a random order. */
static inline void lam_shuffled(lam_rng *rng, int32_t *order, uint32_t n) {
    for (uint32_t i = 0; i < n; i++) {
        uint32_t other = lam_below(rng, i + 1);
        order[i] = order[other];
        order[other] = (int32_t)i;
    }
}

/* The problem of that name; NULL if there is none. */
const lam_problem *lam_builtin(const char *name);

extern const lam_problem lam_ones_count, lam_forrester, lam_gramacy_lee;
extern const lam_problem lam_tsp_two_change, lam_tsp_near, lam_tsp_large_steps, lam_tsp_directed;
extern const lam_problem lam_quadratic, lam_quadratic_uncached, lam_qap_narrow, lam_qap_wide,
    lam_qap_table;
extern const lam_problem lam_bits_space, lam_permutations_space, lam_integers_space, lam_box_space,
    lam_adaptive_box_space, lam_choices_space, lam_subsets_space;
extern const lam_problem lam_cells_space, lam_constrained, lam_model;

#endif
