/* UphillLam's temperature controller. */
#include "lamanneal/control.h"
#include "uphill.h"
#include "uphill_constants.h"

/* With moves of one size, the rate is exp(-delta / T), and d ln(rate) / d ln(T) is -ln(rate). With
 * sizes spread evenly it is 1. This lies between the two. */
static double sensitivity(double rate) {
    return 1 - 0.5 * log(rate);
}

static void scale(lam_controller *self, double factor) {
    self->temperature = lam__sane_temperature(self->temperature * factor);
}

void lam_controller_follow(lam_controller *self, double old_target, double target) {
    scale(self, pow(target / old_target, FEEDFORWARD / sensitivity(target)));
}

void lam_controller_hold_above(lam_controller *self, double floor) {
    self->held = self->temperature < floor;
    self->temperature = lam__sane_temperature(lam__max(self->temperature, floor));
}

/* Changing weights stir the walk as heat does, so the rate says less about T, and feedback alone
 * would quench some problems and never cool others. It finds the first T, and then has to keep
 * between two geometric curves. Until a state is feasible, the weights set the scale, and not yet
 * the objective. */
void lam_controller_keep_in_corridor(lam_controller *self, double along, int is_feasible) {
    if (along < self->anchor_along) /* a new descent */
        self->feasible_since = self->feasible_since > 0 ? DBL_MIN : 0;
    if (is_feasible && self->feasible_since == 0)
        self->feasible_since = lam__max(along, DBL_MIN);
    if (self->feasible_since == 0 || along < self->feasible_since + SETTLING_SHARE) {
        self->anchor_temperature = self->temperature;
        self->anchor_along = along;
        return;
    }
    const double since = along - self->anchor_along;
    const double floor = self->anchor_temperature * pow(STEEPEST_FALL, -since);
    const double ceiling = self->anchor_temperature * pow(GENTLEST_FALL, -since);
    self->held = along < CORRIDOR_SHARE && self->temperature < floor;
    self->temperature =
        lam__sane_temperature(self->held ? floor : lam__min(self->temperature, ceiling));
}

void lam_controller_steer(lam_controller *self, double target, double descent_length,
                          double proposed, double accepted, double *rate) {
    self->proposed += proposed;
    self->expected += proposed * target;
    self->accepted += accepted;
    double enough = lam__max(POOLED_SHARE * descent_length * target, FEWEST_POOLED);
    enough = lam__min(enough, MOST_POOLED);
    if (self->expected < enough && self->accepted < 2 * enough)
        return;
    /* The half makes the logarithm of a small count unbiased. */
    double error = log(lam__max(self->expected, 0.5) / (self->accepted + 0.5));
    int persists = fabs(error) > FAR_OFF && error * self->streak >= 0;
    self->streak = persists ? self->streak + copysign(1, error) : 0;
    double gain = GAIN * lam__min(lam__max(fabs(self->streak), 1), LONGEST_STREAK);
    scale(self, exp(gain * error / sensitivity(target)));
    *rate = self->accepted / self->proposed;
    self->expected = self->accepted = self->proposed = 0;
}
