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

void lam_controller_hold_below(lam_controller *self, double ceiling) {
    self->temperature = lam__sane_temperature(lam__min(self->temperature, ceiling));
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
