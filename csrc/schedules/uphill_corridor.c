/* UphillLam's limits on T under constraints.
 *
 * Changing weights stir the walk as heat does, so the rate says less about T, and feedback alone
 * would quench some problems and never cool others. So the objective's changes set the outer
 * limits. Feedback finds the first T between them, and then has to keep between two geometric
 * curves. Reals never freeze, so nothing may hold T up where there are some. */
#include "lamanneal/control.h"
#include "uphill.h"
#include "uphill_constants.h"

static double floor_from(double temperature, double since, double along) {
    return along < CORRIDOR_SHARE ? temperature * pow(STEEPEST_FALL, -since) : 0;
}

/* Until a state is feasible, the weights set the scale, and not yet the objective. */
static int is_settled(lam_corridor *self, double along, int has_been_feasible) {
    if (along < self->anchor_along) /* a new descent */
        self->feasible_since = self->feasible_since > 0 ? DBL_MIN : 0;
    if (has_been_feasible && self->feasible_since == 0)
        self->feasible_since = lam__max(along, DBL_MIN);
    return self->feasible_since > 0 && along >= self->feasible_since + SETTLING_SHARE;
}

void lam_corridor_limit(lam_corridor *self, lam_controller *controller, const lam_outlook *outlook,
                        double along, int has_reals) {
    const lam_objective_scale *changes = &outlook->changes;
    /* Where most moves leave the objective alone, as under a makespan, T and the weights could sink
     * together without any effect on the rate. */
    if (!has_reals)
        lam_controller_hold_above(
            controller, floor_from(COLDEST_IN_CHANGES * changes->geometric_mean, along, along));
    if (outlook->is_trapped) /* weights cannot lift the walk out of every trap, and heat has to */
        return;
    lam_controller_hold_below(controller, HOTTEST_IN_CHANGES * changes->mean);
    if (has_reals)
        return;
    if (!is_settled(self, along, outlook->has_been_feasible)) {
        self->anchor_temperature = controller->temperature;
        self->anchor_along = along;
        return;
    }
    const double since = along - self->anchor_along;
    lam_controller_hold_below(controller, self->anchor_temperature * pow(GENTLEST_FALL, -since));
    lam_controller_hold_above(controller, floor_from(self->anchor_temperature, since, along));
}
