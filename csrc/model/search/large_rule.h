/* What a run learns of its large moves: their temperature, the size of a kick, and whether they are
 * worth their time. Time is in shares of the run. */
#ifndef LAM_MODEL_LARGE_RULE_H
#define LAM_MODEL_LARGE_RULE_H

/* Differences of less than this much of their temperature do not count. */
#define LARGE_NEGLIGIBLE 0.1

/* Of one kind of large move. */
typedef struct large_record {
    double spent, spent_by_success; /* by now, and by its latest success */
    double doubt;                   /* how much of its share it has lost by that */
} large_record;

typedef struct large_outcome {
    double delta, rise_of_objective; /* with the penalties, and without */
    double changes;                  /* the cells that it has set greedily */
    double walk_temperature, temperature;
} large_outcome;

/* `typical` is the typical size of their differences, or 0 until one is known. */
double large_temperature(double typical, double along_descent, double walk_temperature);
/* Whether the walk's heat would hide a typical difference. */
int large_is_drowned(double typical, const large_outcome *);
/* Metropolis's rule, with an exponential variate. */
int large_accepts(const large_outcome *, double exponential);
/* These return whether the move was a success. A kick is 2^-octave of the ranges long. */
int large_learn_from_group(double *typical, const large_outcome *);
int large_learn_from_hop(double *typical, double *octave, const large_outcome *, int is_accepted);
void large_count(large_record *, double time, int is_success, double typical);

#endif
