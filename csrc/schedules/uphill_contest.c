/* A good start would be lost in the heat that a poor one needs. So the run begins afresh, settles,
 * and makes a quick descent. Then the start gets a colder one, which only a good start
 * can win. If it does, the rest of the run is cool; if not, it begins afresh once more. */
#include "lamanneal.h"
#include "uphill.h"
#include "uphill_constants.h"

enum { SETTLING, AFRESH, FROM_THE_START, DECIDED };

static double end_of(const lam_contest *self) {
    const double ends[] = {SETTLING_SHARE, SETTLING_SHARE + FRESH_SHARE,
                           SETTLING_SHARE + FRESH_SHARE + self->start_share};
    return self->round >= SETTLING && self->round < DECIDED ? ends[self->round] : QUENCH;
}

lam_contest lam_contest_at(double done, int is_guided) {
    lam_contest self = {SETTLING, is_guided ? GUIDED_START_SHARE : START_SHARE, INFINITY, INFINITY};
    while (self.round < DECIDED && done >= end_of(&self))
        self.round++;
    return self;
}

/* The rest of a descent that is under way, by so much, from now to `end`. */
static lam_descent rest_of_descent(double along, double now, double end) {
    const double share = lam__max(end - now, 1e-9) / (1 - along);
    return (lam_descent){.start = now - along * share, .share = end < QUENCH ? share : 0};
}

lam_jump lam_contest_watch(lam_contest *self, double done, double cost, lam_descent *descent) {
    self->lowest = lam__min(self->lowest, cost);
    const int has_won = self->round == FROM_THE_START && self->lowest < self->to_beat;
    if (self->round >= DECIDED || (done < end_of(self) && !has_won))
        return LAM_STAY;
    const int has_lost = ++self->round == DECIDED && !has_won;
    const double along = has_lost ? 0 : self->round == FROM_THE_START ? COLD_START : COOL_START;
    self->to_beat = self->lowest, self->lowest = INFINITY;
    *descent = rest_of_descent(along, done, end_of(self));
    return has_lost ? LAM_AFRESH : self->round == FROM_THE_START ? LAM_TO_START : LAM_STAY;
}
