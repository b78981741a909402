/* Finds a change of one cell that should move a node by some amount, such as a violated
 * constraint's residual to zero. It goes down the program at random, along what can move that way.
 */
#ifndef LAM_MODEL_AIM_H
#define LAM_MODEL_AIM_H

#include "evaluator.h"

typedef struct model_aim {
    model_evaluator *evaluator; /* with the proposal so far */
    const model_move *move;     /* whose cells are left alone */
    const double *x;            /* before that move */
    lam_rng *rng;
    int64_t contestants; /* this many terms of a sum compete, and the cheapest wins */
} model_aim;

/* Returns 0 if it finds none. The value may lie outside the cell's domain. */
int model_find_change(const model_aim *, size_t node, double amount, model_change *);

/* The rest is for kinds of node. */

typedef struct model_wish {
    int32_t node; /* negative if there is no way on */
    double amount;
} model_wish;

#define AIM_NOWHERE ((model_wish){-1, 0})

/* The most terms that are looked at for each contestant. */
enum { LOOKS_A_CONTESTANT = 48 };

model_wish aim_at_any_other_value(const model_aim *, int32_t node);

LAM__INLINE double aim_value_of(const model_aim *self, int32_t node) {
    return self->evaluator->present.values[node].value;
}

LAM__INLINE double aim_either_sign(const model_aim *self, double size) {
    return lam_bits(self->rng) >> 63 ? size : -size;
}

/* A real that a repair has set may be set again, which is Newton's method. */
LAM__INLINE int aim_is_taken(const model_aim *self, int32_t node) {
    const model_program *program = self->evaluator->program;
    node = program->nodes[node].traits & NODE_PROXY ? program->nodes[node].a : node;
    for (uint32_t k = 0; k < self->move->count; k++)
        if (self->move->changes[k].cell == (size_t)node && (k == 0 || program->whole[node]))
            return 1;
    return 0;
}

/* Terms are looked at in strides, since their order may mean something. */
LAM__INLINE uint32_t aim_any_stride(const model_aim *self, uint32_t count) {
    static const uint32_t primes[] = {1009, 1013, 2003, 3001, 4001, 5003, 6007, 7919};
    const uint32_t stride = primes[lam_bits(self->rng) >> 61] % count;
    return stride ? stride : 1;
}

#endif
