/* What the files of the fused kind share. */
#ifndef LAM_MODEL_FUSED_BLOCK_H
#define LAM_MODEL_FUSED_BLOCK_H

#include "fused.h"

/* As in lamanneal/_model/fusion/assembly.py. */
typedef enum fused_reduction { SUM_OF_WHOLES, SUM_OF_REALS, LEAST, MOST } fused_reduction;

typedef struct fused_source {
    const source_kind *kind;
    const void *data;
    size_t array; /* the first of its own */
} fused_source;

/* The entries that read an input. */
typedef struct fused_touched {
    size_t start, count, regular; /* in `touches`; those in regular groups come first */
    int32_t first, end;           /* of the stretch that they lie in */
} fused_touched;

/* Adds the changes of some terms to a total. The spare lanes of both must be zero. */
typedef void term_adder(compensated_sum *, const double *old, const double *terms, size_t count);

struct tile_slopes;

typedef struct fused_block {
    formula formula;
    formula_step *steps_apart; /* each with a tile of its own; NULL if all inputs are whole */
    void (*through_steps)(const struct tile_slopes *);
    formula_runner *run;
    term_adder *add_terms;
    fused_reduction reduction;
    size_t node, first_row; /* among the program's nodes */
    size_t input_count, entry_count, row_count, tile_count, source_count;
    size_t array_count; /* the terms come first */
    int has_running, can_give_up;
    int is_line; /* along a permutation, whose stretches it takes in whole: entry k reads place k */
    const int32_t *inputs;
    const int32_t *row_spans; /* each row's first entry and its end */
    int32_t *row_of;        /* by entry, -1 for none; NULL if all are in one row, which is a sum */
    fused_touched *touched; /* by input */
    int32_t *touches;
    fused_source *sources;
    size_t place; /* of its state, in an evaluation's arrays */
} fused_block;

typedef struct fused_blocks {
    fused_block *all;
    size_t count;
} fused_blocks;

/* All that follows from a block's inputs, and room to work it out. */
typedef struct fused_state {
    double *inputs, *arrays, *tiles;
    compensated_sum *totals; /* by row; an extreme is in `high` */
    const double **results;
} fused_state;

/* A proposal, which leaves the kept state as it is. */
typedef struct fused_run {
    const fused_block *block;
    fused_state kept, proposed;
    int32_t *changed, *rows; /* the inputs and the rows that it has touched */
    uint8_t *is_changed, *row_marks, *entry_marks;
    size_t changed_count, row_count;
    size_t first_place, places; /* of a line, in place of `changed` */
    /* Its entries: either a list, whose terms are in that order, or a stretch. */
    const int32_t *entries;
    size_t regular, first, count;
    int32_t *union_of_touches, *other_touches;
    uint8_t mark; /* of the entries in the latest union */
    double *old_terms;
    void **source_memory;
} fused_run;

/* fused_create.c */
void *fused_create(model_program *, lam_setup *);
fused_state fused_place_state(const fused_block *, model_arena *);

/* fused_touches.c */
void fused_index_touches(fused_block *, lam_setup *);
/* Leaves the entries that the changed inputs touch in the run. */
void fused_find_entries(fused_run *);

/* fused_reverse.c */
void fused_prepare_reverse(fused_block *, model_program *, lam_setup *);
/* From the rows' slopes to the inputs'. */
void fused_reverse(const fused_block *, const fused_state *, model_slopes *);

/* fused_rows.c */
term_adder *fused_best_adder(fused_reduction);
/* From scratch. */
compensated_sum fused_row_total(const fused_block *, const double *terms, size_t row);
double fused_row_value(const fused_block *, compensated_sum *);
/* Brings the rows' proposed totals and their nodes into line with the proposed terms. */
void fused_update_rows(model_evaluator *, fused_run *);

#endif
