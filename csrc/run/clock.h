#ifndef LAM_CLOCK_H
#define LAM_CLOCK_H

#include <stdint.h>

/* Seconds on a clock that never goes back. `iterations` says how many the caller has made since
   it last gave a count, which matters only to a stand-in. */
double lam_now(uint64_t iterations);

/* Tests set this to a clock that they control, while nothing runs. NULL is the system's clock. */
extern double (*lam_stand_in_clock)(uint64_t iterations);

#endif
