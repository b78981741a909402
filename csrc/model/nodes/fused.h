/* A formula over the entries of an array, and a reduction of each row of them.
 *
 * The fused node lists its inputs as its terms, and its `offset` names its arguments. Each
 * row has a reduced node, with the fused node in b. Of the entries only the last step is stored,
 * and the arrays of running steps and of sources. lamanneal/_model/fusion/ makes the arguments. */
#ifndef LAM_MODEL_FUSED_H
#define LAM_MODEL_FUSED_H

#include <stdio.h>

#include "formula.h"

typedef struct fused_name {
    char text[32];
} fused_name;

/* By which a node's arguments go. */
static inline fused_name fused_name_of(const model_program *program, size_t node) {
    fused_name name;
    snprintf(name.text, sizeof name.text, "%lu", (unsigned long)program->offset[node]);
    return name;
}

/* Reads one of the arguments of a block, or of one of its sources. */
static inline const void *fused_argument(lam_setup *setup, const char *owner, const char *name,
                                         lam_type type, size_t *length) {
    char key[96];
    snprintf(key, sizeof key, "%s.%s", owner, name);
    return setup->array(setup, key, type, length);
}

static inline size_t fused_number(lam_setup *setup, const char *owner, const char *name) {
    const int64_t *number = fused_argument(setup, owner, name, LAM_INT64, NULL);
    return number ? (size_t)*number : 0;
}

/* What a source reads and writes. The inputs that are not listed are as they were kept. */
typedef struct source_view {
    size_t count, stride; /* of the entries, and from one array to the next */
    const double *inputs;
    double *kept_inputs, *arrays, *kept_arrays; /* the arrays begin with the source's own */
    const int32_t *changed;
    size_t changed_count;
    void *memory;
} source_view;

/* A kind of array that is kept up to date by other means than a formula, which then reads it. */
typedef struct source_kind {
    void *(*create)(lam_setup *, const char *name);
    /* Fills the kept arrays from the kept inputs. */
    void (*evaluate)(const void *, const source_view *);
    /* Fills the arrays from the kept ones. Returns the work. */
    size_t (*propose)(const void *, const source_view *);
    /* These are for a source with memory. It is kept before the inputs and the arrays are. */
    void *(*place)(const void *, size_t stride, model_arena *);
    void (*reset)(const void *, const source_view *);
    size_t (*keep)(const void *, const source_view *);
    /* For a source of reals: from the slopes of some of its entries to the inputs'. */
    void (*reverse)(const void *, size_t stride, size_t first, size_t count, const double *slopes,
                    double *of_inputs);
} source_kind;

extern const source_kind product_source, nearest_source;

#endif
