#include "problems.h"

const char lam_bad_scratch[] = "the working memory does not fit this problem";

const lam_problem *lam_builtin(const char *name) {
    static const struct {
        const char *name;
        const lam_problem *problem;
    } builtins[] = {
        {"ones_count", &lam_ones_count},
        {"forrester", &lam_forrester},
        {"gramacy_lee", &lam_gramacy_lee},
        {"tsp_two_change", &lam_tsp_two_change},
        {"tsp_near", &lam_tsp_near},
        {"tsp_directed", &lam_tsp_directed},
        {"tsp_large_steps", &lam_tsp_large_steps},
        {"quadratic", &lam_quadratic},
        {"quadratic_uncached", &lam_quadratic_uncached},
        {"qap_narrow", &lam_qap_narrow},
        {"qap_wide", &lam_qap_wide},
        {"qap_table", &lam_qap_table},
        {"bits", &lam_bits_space},
        {"permutations", &lam_permutations_space},
        {"integers", &lam_integers_space},
        {"choices", &lam_choices_space},
        {"subsets", &lam_subsets_space},
        {"model", &lam_model},
        {"box", &lam_box_space},
        {"adaptive_box", &lam_adaptive_box_space},
        {"cells", &lam_cells_space},
        {"constrained", &lam_constrained},
    };
    for (size_t i = 0; i < sizeof builtins / sizeof *builtins; i++)
        if (strcmp(name, builtins[i].name) == 0)
            return builtins[i].problem;
    return NULL;
}
