/* Every tuning constant of UphillLam. Rates are those of uphill moves; shares are of the run. */
#ifndef LAM_UPHILL_CONSTANTS_H
#define LAM_UPHILL_CONSTANTS_H

/* The curve */

/* The ends for a problem that names none: nearly molten, and as cold as can be measured. */
#define USUAL_FIRST_RATE 0.25
#define USUAL_LAST_RATE 1e-6
/* The curve ends where a whole descent would accept this many moves: fewer give no feedback. */
#define FEWEST_ACCEPTED 4
/* However short the run, the rate falls at least by this factor. */
#define LEAST_FALL 10
/* After this share no uphill move is taken, so that the last excitations die out. */
#define QUENCH 0.985
/* Refining leaves out this much of the curve's height, of a curve that falls by at most so much. */
#define REFINE_CUT 0.8
#define REFINE_DEEPEST_FALL 1e-4

/* The probe, which takes no uphill move and measures the sizes of the differences */

/* Each of its two passes is a sweep, or this many moves where moves come in no order, */
#define PROBE_MOVES 500
/* but at most this share, so that short runs are not spent on it. */
#define PROBE_SHARE 0.01
/* A start that is refined gets a whole sweep, up to this share, to mend its plain flaws. */
#define REFINE_PROBE_SHARE 0.25
/* The first pass needs only a mean. The second should not miss a kind of move with a 1% share. */
#define SETTLING_SAMPLES 32
#define SURVEY_SAMPLES 512
/* On a plateau the samples thin out by one in this many, to cost no time. */
#define PLATEAU_THINNING 64

/* Costs of mixed sizes */

/* With fewer uphill samples than this, a wide spread may be chance. */
#define FEWEST_SURVEYED 12
/* The large moves melt where this much of the summed sizes would be accepted. */
#define MOLTEN_RATE 0.2
/* The small ones freeze where this many of all moves would be, or at the middle of a warmer curve.
 */
#define FROZEN_RATE 0.01
/* Sizes are mixed if those two temperatures lie further apart than this. */
#define WIDEST_SINGLE_SCALE 40
/* A move of size 1 freezes between these temperatures. */
#define HOTTEST_USEFUL 0.45
#define COLDEST_USEFUL 0.08
/* A size gets time by its count to this power: a minority gets its turn, an outlier a short one. */
#define COUNT_EXPONENT 0.3
/* A size needs no time if this many quenches, each of this many passes, end within this much of it.
 */
#define MOST_QUENCHES 4
#define QUENCH_PASSES 2
#define TRIVIAL_SPREAD 0.1
/* The plan is a floor under T for this much of a descent. The rest is left to the feedback. */
#define PLANNED_SHARE 0.95

/* This often in a descent, a walk is sent back to its best state if it lies higher above it than
 * this many temperatures for each uphill move that it accepts in a sweep. */
#define EXCESS_CHECKS 32
#define THERMAL_EXCESS 5

/* The controller */

/* T is constant for a block: this many in a descent, and none shorter than this. */
#define BLOCKS 1000
#define SHORTEST_BLOCK 8
/* Parts of a sweep differ, so a descent with this many sweeps has blocks of whole ones. */
#define SWEEPS_FOR_WHOLE_BLOCKS 50
/* Small counts make T jitter, so a correction waits for what this much of a descent would accept at
 * the present rate, but for no less and no more than these. */
#define POOLED_SHARE 0.01
#define FEWEST_POOLED 2
#define MOST_POOLED 32
/* This much of an error in the log of the rate is corrected at once. */
#define GAIN 0.3
/* Errors past this that keep their sign say that the steps are too short: the gain grows with their
 * number, up to this factor. */
#define FAR_OFF 0.2
#define LONGEST_STREAK 10
/* T follows the curve by itself, this far as it would if all uphill moves were of one size. */
#define FEEDFORWARD 0.6

/* The band, of a model or under constraints */

/* Feedback has this much of the run to find the top. */
#define SETTLING_SHARE 0.04
/* That is enough corrections to mend a first guess that is off by many powers of ten. */
#define SETTLING_BLOCKS 100
/* Under constraints the top is below this much of the objective's mean change: any hotter, the
 * weights would only rise along with it. And it is above this much of their geometric mean: where
 * most moves leave the objective alone, T and the weights could sink together. */
#define HOTTEST_IN_CHANGES 0.5
#define COLDEST_IN_CHANGES 0.01
/* Between melting and freezing, T falls by about this factor. */
#define BAND_FALL 15
/* The sizes that freeze above the band get at most this much of its time, and those below this. */
#define TIME_ABOVE_BAND 0.3
#define TIME_BELOW_BAND 0.7

/* Guided moves on lists */

/* Where items lie in clusters, tiny changes alone can meet the rate. So the T that feedback has
 * found after this share begins a geometric floor, which falls by this factor. */
#define GUIDED_SETTLING 0.08
#define GUIDED_FALL 24
/* While little is feasible, T could rise along with the weights for ever. It stays below this many
 * of the objective's mean changes. */
#define GUIDED_HOTTEST 2

/* The contest of a model's start */

/* After the settling, the fresh state's descent takes this share, and then the start's. A start
 * that loses has cost their sum. */
#define FRESH_SHARE 0.03
#define START_SHARE 0.02
/* Guided moves are few, and need long to find what is amiss in a start; their fresh state is
 * greedy, and so hard for a poor one to beat. */
#define GUIDED_START_SHARE 0.15
/* A cool descent leaves out this much of a whole one: hot enough to mend a plan, but not to melt
 * it. The start's trial leaves out more, so that it cannot turn a poor start into a good one. */
#define COOL_START 0.5
#define COLD_START 0.7

/* The restart policy */

/* Costs within this many temperatures of each other are the same. */
#define SAME_COST 1e-6
/* A walk that is found at its lowest cost this often has nothing to gain from more cooling. The
 * newest block has this weight in that average. */
#define FROZEN_SHARE 0.7
#define FROZEN_MEMORY 0.05
/* A frozen walk is reheated only with room for this much of its last descent, plus this share. */
#define ROOM_TO_REHEAT 0.25
#define LEAST_ROOM 0.02
/* Past some length a descent only finds its favourite basin more surely. A short one is as many
 * sweeps as a sweep has moves, and at least this many. */
#define FEWEST_SHORT_SWEEPS 1000
/* A run with room for this many first spends this share on them, */
#define FEWEST_SHORT_DESCENTS 16
#define SHORT_SHARE 0.5
/* and all of itself if this many of them, and at least so many, agree on the best cost. */
#define AGREEMENT 0.08
#define FEWEST_AGREEING 3
/* Under a time limit the first estimates of the run's length are rough: plan again until here. */
#define UNSETTLED_SHARE 0.005
/* They are also too low by about this factor, since hot moves are accepted and so take longer. */
#define HOT_SLOWDOWN 4

#endif
