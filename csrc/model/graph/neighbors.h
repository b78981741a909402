/* Cells are neighbours if they meet in a node close above them, as the ends of an edge do. */
#ifndef LAM_MODEL_NEIGHBORS_H
#define LAM_MODEL_NEIGHBORS_H

#include "program.h"

/* One at random, by a walk up the program and down again. Negative if the walk finds none. */
int32_t model_any_neighbor(const model_program *, size_t cell, lam_rng *);

#endif
