/* Keeps the members of each block of bits sorted into ones and zeros, so either can be drawn. */
#ifndef LAM_MODEL_TALLIES_H
#define LAM_MODEL_TALLIES_H

#include "moves.h"

/* The order is kept if it fits `x`, since a resumed run must draw as if it had never stopped. */
void model_tally(const model_moves *, model_tallies *, const double *x);
void model_retally(const model_moves *, model_tallies *, model_change);

#endif
