/* Ising models, QUBOs and maximum cuts: a quadratic function of two-valued variables.
 *
 * Arguments: `form`; a constant `offset`; `linear`; and the symmetric couplings in compressed rows
 * (`starts`, `columns`, `couplings`), with no diagonal but for zeros. A solution is n bytes, each 0
 * (low) or 1 (high).
 *
 * In every form, raising variable i adds its local field to the cost and lowering it takes that
 * away. The field is base[i] plus `coupling_scale` times its couplings to the high variables. */
#ifndef LAM_QUADRATIC_H
#define LAM_QUADRATIC_H

#include "problems.h"

typedef enum quadratic_form { QUADRATIC_SPINS, QUADRATIC_BITS, QUADRATIC_CUT } quadratic_form;

typedef struct quadratic {
    quadratic_form form;
    uint32_t n;
    const int64_t *starts;
    const int32_t *columns;
    const double *couplings, *linear, *base;
    const uint32_t *visits; /* twice a variable, plus 1 if it ends its group */
    double offset, coupling_scale;
    size_t fields_offset; /* in a state, where the fields follow the solution */
} quadratic;

/* Groups are formed among this many neighbouring variables, so that visits stay in the cache. */
enum { QUADRATIC_WINDOW = 1024 };

static inline double quadratic_row_sum(const quadratic *self, uint32_t i) {
    double sum = 0;
    for (int64_t k = self->starts[i]; k < self->starts[i + 1]; k++)
        sum += self->couplings[k];
    return sum;
}

/* Works out the rest from the arguments, into arrays of n entries. */
void quadratic_complete(quadratic *, double *base, uint32_t *visits);
void quadratic_order(const quadratic *, uint32_t *visits);
double quadratic_cost(const quadratic *, const uint8_t *high);
double quadratic_field(const quadratic *, const uint8_t *high, uint32_t i);

#endif
