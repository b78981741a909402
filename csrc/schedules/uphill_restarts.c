/* UphillLam's restart policy. */
#include "lamanneal/control.h"
#include "uphill.h"
#include "uphill_constants.h"

lam_restarts lam_restarts_begin(void) {
    return (lam_restarts){.lowest = INFINITY, .record = INFINITY};
}

void lam_restarts_plan(lam_restarts *self, const lam_progress *now) {
    int agreed = self->agreeing >= lam__max(FEWEST_AGREEING, AGREEMENT * self->descents);
    int fits = now->short_share <= 1.0 / FEWEST_SHORT_DESCENTS &&
               now->done + 2 * now->short_share <= (agreed ? QUENCH : SHORT_SHARE);
    self->descent.share = fits ? now->short_share : 0;
    self->descent.start = self->descents > 0 ? now->done : 0;
}

static int same_cost(const lam_progress *now, double a, double b) {
    return fabs(a - b) <= SAME_COST * now->temperature;
}

static void watch_short_descent(lam_restarts *self, const lam_progress *now) {
    self->lowest = lam__min(self->lowest, now->cost);
    if (now->done < self->descent.start + self->descent.share)
        return;
    if (same_cost(now, self->lowest, self->record)) {
        self->agreeing++;
    } else if (self->lowest < self->record) {
        self->record = self->lowest;
        self->agreeing = 1;
    }
    self->descents++;
    self->lowest = INFINITY;
    lam_restarts_plan(self, now);
}

/* Once frozen, the curve's end is known: spend what is left on the curve again, down to there. */
static void watch_for_freezing(lam_restarts *self, const lam_progress *now) {
    int at_lowest = same_cost(now, now->cost, self->lowest);
    self->lowest = lam__min(self->lowest, now->cost);
    self->time_at_lowest += FROZEN_MEMORY * (at_lowest - self->time_at_lowest);
    double needed = ROOM_TO_REHEAT * (now->done - self->descent.start) + LEAST_ROOM;
    if (self->time_at_lowest < FROZEN_SHARE || QUENCH - now->done < needed)
        return;
    self->descent = (lam_descent){.start = now->done, .frozen_rate = now->target_rate};
    self->time_at_lowest = 0;
    self->lowest = INFINITY;
}

void lam_restarts_watch(lam_restarts *self, const lam_progress *now, int can_freeze) {
    if (self->descents == 0 && now->done < UNSETTLED_SHARE)
        lam_restarts_plan(self, now);
    if (self->descent.share > 0)
        watch_short_descent(self, now);
    else if (can_freeze)
        watch_for_freezing(self, now);
}
