/* Every tuning constant of a population. They were chosen on generated lattices, random graphs and
 * unions of planar graphs. */
#ifndef LAM_POPULATION_CONSTANTS_H
#define LAM_POPULATION_CONSTANTS_H

/* Resampling: this often in a descent, so many of the worst replicas give way to copies of as many
 * of the best. */
#define RESAMPLINGS 30
#define REPLACED 8
/* A problem with nearly independent parts, such as a flat lattice, gains more from merging varied
 * states. It is not resampled if no front of a breadth-first search holds over this share of it. */
#define NARROW_FRONT 0.05
/* Heat hides which replicas are better, so their costs are averaged over at least so many sweeps.
 * Copying also takes as long as several. */
#define FEWEST_SWEEPS_AVERAGED 50

/* Merging begins at this share of the run, when the replicas' best states are nearly final, */
#define MERGING_BEGINS 0.82
/* and then does this much work for each visit of the sweeps. */
#define MERGING_SHARE 1.5
/* A contraction takes about as long as this many sweeps. */
#define CONTRACTION_SWEEPS 30
/* A run with fewer sweeps than this would spend too much on even one merge. */
#define FEWEST_SWEEPS_TO_MERGE 250

/* A merge improves one replica's best state: the leader's while that gains, and else those of this
 * many others before the leader's again. They then make better parents. */
#define MERGES_OF_OTHERS 8
/* A merge takes between these numbers of states. Few give a small problem, and many a rich one. */
#define FEWEST_PARENTS 3
#define MOST_PARENTS 10
/* The contracted problem gets this many sweeps, between these uphill acceptance rates. */
#define MERGE_SWEEPS 100
#define MERGE_FIRST_RATE 0.06
#define MERGE_LAST_RATE 0.001
/* So many of its own replicas are merged in turn, while that shrinks it below this share and it is
 * too large for them to have solved it. */
#define INNER_PARENTS 10
#define LEAST_SHRINKING 0.9
#define SURELY_SOLVED 30

/* A pass of the reduction takes as long as dozens of sweeps, so one that would remove less than
 * this share of the variables is not made. */
#define LEAST_REDUCTION 0.01

#endif
