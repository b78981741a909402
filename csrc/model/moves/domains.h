/* A constraint on a single cell needs no penalty: moves leave out the values that it rules out. */
#ifndef LAM_MODEL_DOMAINS_H
#define LAM_MODEL_DOMAINS_H

#include "moves.h"
#include "penalties/penalties.h"

/* Narrows the moves' bounds and fills in `banned`. A cell with no value left keeps them all. */
void model_narrow_domains(model_moves *, const model_program *, const lam_constraints *,
                          lam_setup *);

#endif
