#include "large_rule.h"

#include "lamanneal.h"
#include "rules.h"

/* Their temperature falls from this much of their typical difference to 0 in a descent. */
#define FIRST_TEMPERATURE 0.7
/* The weight of the latest move in that typical difference, and in the size of a kick. */
#define LEARNING_RATE 0.2
/* A greedy change takes up to this many temperatures of heat out of the walk, which shows nothing.
 */
#define HEAT 3
/* A kind has lost half its share when it has taken this much of the run since a success; or the
 * second, as long as no large move has shown a difference beyond heat. */
#define CREDIT 0.02
#define FIRST_CREDIT 0.002

double large_temperature(double typical, double along_descent, double walk_temperature) {
    const double own = FIRST_TEMPERATURE * (1 - along_descent) * typical;
    return lam__max(own * LAM_RULE(large_temperature), walk_temperature);
}

static double heat_of(const large_outcome *move) {
    return HEAT * move->changes * move->walk_temperature;
}

int large_is_drowned(double typical, const large_outcome *move) {
    return heat_of(move) > typical;
}

int large_accepts(const large_outcome *move, double exponential) {
    return move->delta <= move->temperature * exponential;
}

static double least_difference(const large_outcome *move) {
    return lam__max(heat_of(move), LARGE_NEGLIGIBLE * move->temperature);
}

/* A fall must be the objective's too. Rises can be of any size, so one can only show that the
 * typical size is less. Returns whether it was a fall. */
static int learn_typical(double *typical, const large_outcome *move) {
    const double fall = -lam__max(move->delta, move->rise_of_objective);
    const double least = least_difference(move);
    const double size = fall > least ? fall : move->delta < *typical ? move->delta : 0;
    if (size > least)
        *typical = *typical > 0 ? *typical * pow(size / *typical, LEARNING_RATE) : size;
    return fall > least;
}

int large_learn_from_group(double *typical, const large_outcome *move) {
    return move->changes > 1 && learn_typical(typical, move);
}

/* The kick grows while the descent leads back, and shrinks while it leads too high. Any other basin
 * is a success, since better ones are rare. */
int large_learn_from_hop(double *typical, double *octave, const large_outcome *move,
                         int is_accepted) {
    const double least = least_difference(move);
    if (fabs(move->delta) <= least) {
        *octave = lam__max(*octave - 2 * LEARNING_RATE, -log2(move->changes) / 2);
        return 0;
    }
    learn_typical(typical, move);
    *octave += LEARNING_RATE * (!is_accepted && *typical > 0);
    return *typical > 0;
}

void large_count(large_record *self, double time, int is_success, double typical) {
    self->spent += time;
    self->spent_by_success = is_success ? self->spent : self->spent_by_success;
    const double credit = typical > 0 ? CREDIT : FIRST_CREDIT;
    self->doubt = LAM_RULE(doubt) * (self->spent - self->spent_by_success) / (self->spent + credit);
}
