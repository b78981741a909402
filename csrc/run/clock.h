#ifndef LAM_CLOCK_H
#define LAM_CLOCK_H

/* Seconds on a clock that never goes back. */
double lam_now(void);

#endif
