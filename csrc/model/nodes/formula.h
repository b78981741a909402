/* A short program that works out many entries of an array at once, one step at a time across a tile
 * of them. lamanneal/_model/fusion/assembly.py writes it. */
#ifndef LAM_MODEL_FORMULA_H
#define LAM_MODEL_FORMULA_H

#include "run/cpu.h"
#include "table.h"

/* Loops go a whole number of lanes far, so every array has that many spare entries at its end. */
enum { TILE = 256, LANES = 4 };

/* A step is one of these, or an elementwise or running operation of the table. */
enum {
    STEP_INPUT = 64, /* the input that indices[offset + entry] names */
    STEP_NUMBERS,    /* numbers[offset + entry] */
    STEP_NUMBER,     /* a tile of equal numbers, from `offset` on */
    STEP_ARRAY,      /* the array `offset`, which a source keeps up to date */
    STEP_LEAST,
    STEP_MOST,         /* of two numbers that are not NaN */
    STEP_RUNNING_MOST, /* the same, along the entries */
    STEP_SQUARED_DIFFERENCE,
    STEP_PRODUCT_PLUS, /* a b + c, rounded twice */
    STEP_ONE_INPUT     /* the input `offset`, in all entries */
};

/* The operands are earlier steps. A look-up reads numbers[offset + a], for a in 0..last. A running
 * step keeps its values in the array `offset`. */
typedef struct formula_step {
    int64_t op, tile, a, b, c, offset, last;
} formula_step;

typedef struct formula {
    const formula_step *steps;
    size_t step_count, input_count, stride; /* from one array to the next */
    const int32_t *indices;
    const double *numbers;
} formula;

/* The one that a step reads for this entry, or -1. */
LAM__INLINE int32_t formula_input(const formula *self, const formula_step *step, int64_t entry) {
    if (step->op == STEP_INPUT)
        return self->indices[step->offset + entry];
    return step->op == STEP_ONE_INPUT ? (int32_t)step->offset : -1;
}

/* Some entries, at most a tile of them, and the memory to work them out in. */
typedef struct formula_pass {
    const int32_t *entries; /* NULL for those from `first` on */
    size_t regular; /* how many of those lie in groups that read one input, or neighbouring ones */
    size_t first, count;
    const double *inputs; /* and after those, a lane's worth of copies of each */
    double *arrays;
    const double *arrays_before; /* from which running steps go on */
    double *tiles, *terms;       /* the last step goes there, spare lanes and all */
    const double **results;      /* by step */
} formula_pass;

typedef void formula_runner(const formula *, const formula_pass *);
formula_runner *formula_best_runner(void);

#define FOR_EACH_LANE(k, count)                                                                    \
    for (size_t base_ = 0; base_ < (count); base_ += LANES)                                        \
    LAM_VECTORISED for (size_t lane = 0, k = base_; lane < LANES; lane++, k++)

/* The quicker of two compilations of one inline function. */
#ifdef LAM_HAS_AVX2
#define FORMULA_PICK(portable, avx2) (lam_use_avx2() ? avx2 : portable)
#else
#define FORMULA_PICK(portable, avx2) ((void)avx2, portable)
#endif

#endif
