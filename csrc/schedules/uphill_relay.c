/* UphillLam under constraints, for an objective whose terms are of mixed sizes.
 *
 * One corridor spans too few temperatures for them all. So it gets the first part of a descent, for
 * the terms that count most, and a planned cooling then takes T on through the smaller sizes. */
#include "lamanneal/control.h"
#include "uphill.h"
#include "uphill_constants.h"

static void follow_cooling(lam_relay *self, const lam_cooling *cooling, lam_controller *controller,
                           const lam_outlook *outlook, double along) {
    const double since = along - self->handed_at, room = PLANNED_SHARE - self->handed_at;
    const double done = since < room ? since / room : 1;
    self->temperature =
        lam_cooling_at(cooling->temperatures, self->cooling_from + done * (1 - self->cooling_from));
    if (done < 1)
        lam_controller_hold_above(controller, self->temperature);
    if (!outlook->is_trapped)
        lam_controller_hold_below(controller, self->temperature);
}

void lam_relay_limit(lam_relay *self, lam_corridor *corridor, const lam_cooling *cooling,
                     lam_controller *controller, const lam_outlook *outlook, double along) {
    if (along < self->handed_at / 2) { /* a new descent; a time limit's estimates only step back */
        *self = (lam_relay){0};
        controller->temperature = lam__sane_temperature(corridor->anchor_temperature);
    }
    if (self->handed_at == 0 && along >= RELAY_SHARE && outlook->has_been_feasible) {
        self->handed_at = along;
        self->cooling_from = lam_cooling_along(cooling, controller->temperature);
    }
    const double pace = outlook->has_been_feasible ? CORRIDOR_SHARE / RELAY_SHARE : 1;
    if (self->handed_at > 0)
        follow_cooling(self, cooling, controller, outlook, along);
    else
        lam_corridor_limit(corridor, controller, outlook, pace * along, 0);
    controller->held = 1; /* a walk at rest is only waiting for the smaller terms' turn */
}
