#include "repair.h"

#include "constants.h"

/* Cities are named as Lin and Kernighan do: edges t1-t2, t3-t4 and t5-t6 leave, and t2-t3, t4-t5
 * and t6-t1 enter. In a 2-opt move, t5 and t6 are t3 and t4 again. */
typedef struct move {
    int32_t t3_to_t6[4];
    double gain; /* before the last edge enters */
} move;

/* All along a chain t1 stays, and ranks count from t2, away from t1. So a move puts two paths in
 * place of the first ranks. Nothing is rearranged before the chain has gained: a rank is passed
 * through these instead. */
typedef struct chain {
    const repair *owner;
    int32_t t1, t2, origin, direction; /* the last two are t2's rank in the draft at first, */
    double least_gain;                 /* and the way from t1 to it */
    int32_t length;
    stretch paths[MOST_MOVES][2];
    int32_t entered[MOST_MOVES][4]; /* t2 to t5 */
    uint32_t work;
} chain;

LAM__INLINE void ranks_in_draft(const repair *self, const int32_t *cities, int32_t *ranks) {
    const int32_t n = self->problem->cities.n;
    for (int i = 0; i < 4; i++)
        ranks[i] = tour_wrap(self->tour[n + cities[i]] - self->present->origin, n);
    draft_ranks(self->present, ranks);
}

LAM__INLINE void ranks_in_chain(const chain *self, const int32_t *cities, int32_t *restrict ranks) {
    const int32_t n = self->owner->problem->cities.n, turned = self->direction >> 1;
    ranks_in_draft(self->owner, cities, ranks);
    LAM_VECTORISED for (int i = 0; i < 4; i++) {
        const int32_t rank = ((ranks[i] - self->origin) ^ turned) - turned;
        ranks[i] = rank + (n & -(rank < 0));
    }
    for (int32_t k = 0; k < self->length; k++) {
        const stretch one = self->paths[k][0], other = self->paths[k][1];
        const int32_t size = magnitude(one.length), both = size + magnitude(other.length);
        const int32_t one_back = -(one.length < 0), other_back = -(other.length < 0);
        const int32_t one_base = size & one_back, other_base = other_back ? both : size;
        LAM_VECTORISED for (int i = 0; i < 4; i++) {
            const int32_t rank = ranks[i], along = rank - one.first;
            const int32_t in_one = -((along >= 0) & (along < size)), moves = -(rank < both);
            const int32_t moved = (in_one & (one_base + (along ^ one_back))) |
                                  (~in_one & (other_base + ((rank - other.first) ^ other_back)));
            ranks[i] = (moves & moved) | (~moves & rank);
        }
    }
}

/* Returns whether the move leaves one tour. If so, its paths are the chain's next. */
static int closes(chain *self, const move *tried) {
    int32_t ranks[4];
    ranks_in_chain(self, tried->t3_to_t6, ranks);
    const int32_t r3 = ranks[0], r4 = ranks[1], r5 = ranks[2], r6 = ranks[3];
    stretch *paths = self->paths[self->length];
    self->work += 4;
    if (r4 < r3 && r5 == r3) {
        paths[0] = (stretch){0, -r3}, paths[1] = (stretch){r3, 0};
    } else if (r4 < r3 && r5 < r3 && r6 == r5 + 1) {
        paths[0] = (stretch){r6, r3 - r6}, paths[1] = (stretch){0, -r6};
    } else if (r4 < r3 && r5 > r3 && r6 == r5 - 1) {
        paths[0] = (stretch){r3, r3 - r5}, paths[1] = (stretch){0, r3};
    } else if (r4 > r3 && r5 < r3 && r6 == r5 + 1) {
        paths[0] = (stretch){r6, r4 - r6}, paths[1] = (stretch){0, r6};
    } else if (r4 > r3 && r5 < r3 && r6 == r5 - 1) {
        paths[0] = (stretch){0, -r5}, paths[1] = (stretch){r5, r5 - r4};
    } else {
        return 0;
    }
    return 1;
}

static int has_entered(const chain *self, int32_t a, int32_t b) {
    int found = 0;
    for (int32_t k = 0; k < self->length; k++)
        LAM_VECTORISED for (int i = 0; i < 4; i++) found |=
            (self->entered[k][i] == a) & (self->entered[k][i ^ 1] == b);
    return found;
}

/* Of the moves that gain nothing, the most promising one that leaves a tour. */
static int choose(chain *self, move *moves, int32_t count, move *chosen) {
    while (count) {
        int32_t best = 0;
        double highest = moves[0].gain;
        for (int32_t k = 1; k < count; k++) {
            best = moves[k].gain > highest ? k : best;
            highest = lam__max(moves[k].gain, highest);
        }
        const int32_t *t = (*chosen = moves[best]).t3_to_t6;
        if (closes(self, chosen) && !has_entered(self, t[2], t[3]))
            return 1;
        moves[best] = moves[--count];
    }
    return 0;
}

typedef enum outcome { STUCK, GOES_ON, GAINS } outcome;

/* Tries each move whose partial gains are positive. `gain` is the chain's, without t1-t2. */
LAM__INLINE outcome find_move(chain *self, double gain, move *found, tsp_metric metric) {
    const guided_tsp *problem = self->owner->problem;
    const links *all = self->owner->links;
    const int32_t t1 = self->t1, t2 = self->t2;
    const double least_gain = self->least_gain;
    move moves[4 * OPTIONS * OPTIONS];
    int32_t count = 0;
    const option *to_t3 = options_of(problem, t2);
    for (int left = OPTIONS; left && to_t3->cost < gain; left--, to_t3++) {
        const int32_t t3 = to_t3->city;
        if ((t3 == all[t2].city[0]) | (t3 == all[t2].city[1]))
            continue;
        for (int side = 0; side < 2; side++) {
            const int32_t t4 = all[t3].city[side];
            const double opened = gain - to_t3->cost + all[t3].cost[side];
            *found = (move){{t3, t4, t3, t4}, opened};
            if (opened - edge_cost(problem, metric, t4, t1) > least_gain && closes(self, found))
                return GAINS;
            const option *to_t5 = options_of(problem, t4), *entering[OPTIONS];
            int32_t entering_count = 0;
            for (int k = 0; k < OPTIONS; k++, to_t5++) {
                entering[entering_count] = to_t5;
                entering_count += (to_t5->cost < opened) & (to_t5->city != all[t4].city[0]) &
                                  (to_t5->city != all[t4].city[1]);
            }
            self->work += 2 + 2 * (uint32_t)entering_count;
            for (int32_t k = 0; k < entering_count; k++)
                for (int last_side = 0; last_side < 2; last_side++) {
                    const int32_t t5 = entering[k]->city, t6 = all[t5].city[last_side];
                    const double further = opened - entering[k]->cost + all[t5].cost[last_side];
                    moves[count] = (move){{t3, t4, t5, t6}, further};
                    if (further - edge_cost(problem, metric, t6, t1) > least_gain && t6 != t1 &&
                        closes(self, moves + count)) {
                        *found = moves[count];
                        return GAINS;
                    }
                    count += (further > options_of(problem, t6)->cost) & (t6 != t1) & (t5 != t1);
                }
        }
    }
    const int may_go_on =
        self->length + 1 < self->owner->most_moves && self->work < MOST_EDGES_TRIED;
    return may_go_on && choose(self, moves, count, found) ? GOES_ON : STUCK;
}

static outcome next_move(chain *self, double gain, move *found) {
    const tsp_metric metric = self->owner->problem->cities.metric;
    return metric == TSP_EUCLIDEAN_2D ? find_move(self, gain, found, TSP_EUCLIDEAN_2D)
           : metric == TSP_EUC_2D     ? find_move(self, gain, found, TSP_EUC_2D)
                                      : find_move(self, gain, found, metric);
}

static void replace_link(repair *self, int32_t city, int32_t old, int32_t new, double cost) {
    links *changed = self->links + city;
    const int side = changed->city[0] != old;
    changed->city[side] = new;
    changed->cost[side] = cost;
}

/* The edges between t[0] and t[1], t[2] and t[3], ... give way to those in `entering`. */
static void relink(repair *self, const int32_t *t, const int32_t *entering, int32_t edges) {
    const guided_tsp *problem = self->problem;
    for (int32_t k = 0; k < 2 * edges; k++) {
        self->log[self->logged].city = t[k];
        self->log[self->logged++].before = self->links[t[k]];
        replace_link(self, t[k], t[k ^ 1], -1, 0);
    }
    for (int32_t k = 0; k < 2 * edges; k += 2) {
        const int32_t a = entering[k], b = entering[k + 1];
        const double cost = edge_cost(problem, problem->cities.metric, a, b);
        replace_link(self, a, -1, b, cost);
        replace_link(self, b, -1, a, cost);
    }
    self->work += 16;
}

static void take_back(repair *self, int32_t logged) {
    while (self->logged > logged) {
        self->logged--;
        self->links[self->log[self->logged].city] = self->log[self->logged].before;
    }
}

/* The stretches that a chain may add: three a move, and one for each turn of the draft. */
static int has_room(const repair *self) {
    return self->present->count + 3 * self->most_moves + 2 <= MOST_STRETCHES &&
           self->logged + 6 * self->most_moves <= MOST_LOGGED;
}

/* The draft to write next, which then is the present one. */
static draft *other_draft(repair *self) {
    return self->present = self->drafts + (self->present == self->drafts);
}

static void keep_chain(repair *self, const chain *gained) {
    const int32_t n = self->problem->cities.n;
    const draft *before = self->present;
    draft_turn(before, n, gained->origin, gained->direction, other_draft(self));
    for (int32_t k = 0; k < gained->length; k++) {
        const stretch *two = gained->paths[k];
        const int32_t both = magnitude(two[0].length) + magnitude(two[1].length);
        const stretch paths[] = {two[0], two[1], {both, n - both}};
        before = self->present;
        draft_rearrange(before, paths, 3, other_draft(self));
    }
    int32_t ranks[4] = {0, 1};
    draft_ranks(before = self->present, ranks);
    draft_turn(before, n, ranks[0], tour_wrap(ranks[0] - 1, n) == ranks[1] ? -1 : 1,
               other_draft(self));
    self->work += 16 * (uint32_t)(gained->length + 2);
}

/* Tries a chain that begins by removing one edge of t1, and keeps it if it gains. */
static int follow_chain(repair *self, int32_t t1, int side) {
    const guided_tsp *problem = self->problem;
    const int32_t logged = self->logged, t2 = self->links[t1].city[side];
    move found = {.gain = self->links[t1].cost[side]};
    int32_t ranks[4];
    ranks_in_draft(self, (const int32_t[]){t1, t2, t1, t2}, ranks);
    chain now; /* too large to zero */
    now.owner = self;
    now.t1 = t1;
    now.t2 = t2;
    now.origin = ranks[1];
    now.direction = tour_wrap(ranks[0] + 1, problem->cities.n) == ranks[1] ? 1 : -1;
    now.least_gain = ROUNDING * (fabs(found.gain) + fabs(problem->penalties[t1]));
    now.length = 0;
    now.work = 4;
    outcome last;
    while ((last = next_move(&now, found.gain, &found)) != STUCK) {
        const int32_t *t = found.t3_to_t6, edges = t[0] == t[2] ? 2 : 3;
        const int32_t cycle[] = {t1, now.t2, t[0], t[1], edges == 2 ? t1 : t[2], t[3], t1};
        relink(self, cycle, cycle + 1, edges);
        memcpy(now.entered[now.length++], cycle + 1, sizeof *now.entered);
        now.t2 = t[3];
        if (last == GAINS)
            break;
    }
    self->work += now.work;
    if (last == STUCK) {
        take_back(self, logged);
        return 0;
    }
    keep_chain(self, &now);
    for (int32_t k = logged; k < self->logged; k++)
        repair_wait_for(self, self->log[k].city);
    return 1;
}

void repair_begin(repair *self, const guided_tsp *problem, const void *state, int32_t origin,
                  int32_t most_moves) {
    self->problem = problem;
    self->tour = state;
    self->links = links_of(problem, state);
    self->present = self->drafts;
    self->present->origin = origin;
    self->present->count = 1;
    self->present->stretches[0] = (stretch){0, problem->cities.n};
    self->first_waiting = self->waiting_count = self->work = 0;
    self->logged = 0;
    self->most_moves = most_moves;
}

void repair_wait_for(repair *self, int32_t city) {
    int is_waiting = self->waiting_count == MOST_WAITING;
    for (uint32_t k = 0; k < self->waiting_count; k++)
        is_waiting |= self->waiting[(self->first_waiting + k) % MOST_WAITING] == city;
    if (!is_waiting)
        self->waiting[(self->first_waiting + self->waiting_count++) % MOST_WAITING] = city;
}

void repair_double_bridge(repair *self, const int32_t cuts[4]) {
    stretch paths[4] = {{0, cuts[0] + 1}};
    int32_t t[8], entering[8];
    bridge_ends(self->tour, self->problem->cities.n, self->present->origin, cuts, t);
    for (int k = 0; k < 8; k++)
        repair_wait_for(self, t[k]);
    for (int k = 0; k < 4; k++) {
        entering[2 * k] = t[2 * k];
        entering[2 * k + 1] = t[(2 * k + 5) % 8];
    }
    for (int k = 0; k < 3; k++)
        paths[3 - k] = (stretch){cuts[k] + 1, cuts[k + 1] - cuts[k]};
    relink(self, t, entering, 4);
    draft_rearrange(self->drafts, paths, 4, other_draft(self));
}

void repair_from_draft(repair *self, const draft *given) {
    const int32_t n = self->problem->cities.n, count = given->count;
    int32_t t[2 * MOST_STRETCHES] = {0}, entering[2 * MOST_STRETCHES] = {0}, edges = 0, joints = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t at = tour_wrap(given->origin + given->stretches[k].first, n);
        t[edges++] = self->tour[tour_wrap(at - 1, n)];
        t[edges++] = self->tour[at];
        entering[joints++] = stretch_end(given, k, 1, self->tour, n);
        entering[joints++] = stretch_end(given, (k + 1) % count, 0, self->tour, n);
    }
    for (int32_t k = 0; k < edges; k++)
        repair_wait_for(self, t[k]);
    relink(self, t, entering, count);
    *self->present = *given;
}

static int is_original(const repair *self, int32_t a, int32_t b) {
    const int32_t n = self->problem->cities.n;
    const int32_t gap = magnitude(self->tour[n + a] - self->tour[n + b]);
    return gap == 1 || gap == n - 1;
}

/* After a kick, chains begin only at new edges: the others have been tried. */
void repair_finish(repair *self) {
    const int is_kicked = self->logged > 0;
    while (self->waiting_count && has_room(self)) {
        const int32_t city = self->waiting[self->first_waiting++ % MOST_WAITING];
        int gained = 0;
        self->waiting_count--;
        for (int side = 0; side < 2 && !gained; side++)
            if (!is_kicked || !is_original(self, city, self->links[city].city[side]))
                gained = follow_chain(self, city, side);
        if (gained && self->present->count == 1)
            break;
    }
    take_back(self, 0);
}
