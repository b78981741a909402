/* Every tuning constant of the large steps. They were chosen on generated cities: uniform, in loose
 * and in tight clusters, and in rows and blocks as on circuit boards. */
#ifndef LAM_TSP_CONSTANTS_H
#define LAM_TSP_CONSTANTS_H

/* A step takes as long as hundreds of small moves. So that a budget means about the same time for
 * both, it counts as one iteration for each so many edges that it tries, and a few for its kick. */
#define EDGES_AN_ITERATION 6
#define ITERATIONS_A_KICK 20

/* A step that adds this share of the tour's length has taken a road that is barred by a huge
 * distance. Were it proposed, the schedule would heat the walk until such steps are taken. The
 * length is measured after a step for each so many cities. */
#define STEEPEST_SHARE 0.25
#define CITIES_A_MEASURING 16

/* Where cities lie in tight groups, this share of the steps is made among those. */
#define STEPS_AMONG_GROUPS 0.6

/* The repair */

/* A chain that has gained nothing after so many moves is given up. After a kick among long edges
 * there is a gain to be had everywhere, and depth only wastes it. */
#define MOST_MOVES 12
#define MOST_MOVES_AFTER_LONG_KICK 4
/* So is one that has tried this many edges, which happens sooner where many lengths tie. */
#define MOST_EDGES_TRIED 220
/* A gain below this share of the costs in it may be rounding. */
#define ROUNDING 1e-12

/* Kicks along a walk */

/* The steps from one edge to the next. A repair undoes nearly all smaller kicks. */
#define SHORTEST_LEG 20
#define LONGEST_LEG 160
/* Half of the walks begin at the longest of up to this many edges. */
#define MOST_STARTS 128

/* Kicks among long edges */

/* Their share of the kicks, where some edges are longer than the median by this many quarters of
 * an octave, and elsewhere. */
#define CLASSES_TO_STAND_OUT 10
#define LONG_KICKS_IN_CLUSTERS 0.5
#define LONG_KICKS_ELSEWHERE 0.1
/* The cheapest of this many is made. */
#define LONG_KICKS_COMPARED 12
/* The list holds one city in so many, and a kick draws on at least its first so many. */
#define LONG_SHARE 10
#define FEWEST_LONG_ENDS 24
/* Each further edge is the nearest of one in so many of those. */
#define ENDS_A_SAMPLE 12
/* The list is of at least this many cities along the tour. It lasts for so many kicks, and one more
 * for each so many cities: a stale list misses the very edges that are wrong. */
#define LEAST_WINDOW 2048
#define KICKS_A_LIST 16
#define CITIES_A_KICK 32

#endif
