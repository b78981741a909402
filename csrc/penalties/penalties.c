#include "penalties.h"

lam_constraints lam_constraints_create(lam_setup *setup) {
    lam_constraints self = {0};
    size_t kinds = 0;
    self.tolerances = setup->array(setup, "tolerances", LAM_FLOAT64, &self.count);
    self.is_equality = setup->array(setup, "is_equality", LAM_UINT8, &kinds);
    if (!setup->error && kinds != self.count)
        setup->error = "each constraint needs a tolerance and a kind";
    return self;
}

size_t lam_penalties_size(const lam_constraints *constraints) {
    const size_t list = (constraints->count + 1) / 2 * 2 * sizeof(uint32_t);
    return sizeof(lam_steering) + constraints->count * sizeof(lam_penalty) + list;
}

lam_penalties lam_penalties_view(const lam_constraints *constraints, void *memory) {
    lam_penalty *of = (lam_penalty *)((lam_steering *)memory + 1);
    return (lam_penalties){*constraints, memory, of, (uint32_t *)(of + constraints->count)};
}

static double violation_of(const lam_constraints *self, lam_gaps gaps, size_t k) {
    return lam_violation(gaps.first[k * gaps.stride], -(double)self->is_equality[k],
                         self->tolerances[k]);
}

double lam_rank_of(const lam_constraints *self, double objective, lam_gaps gaps) {
    double violation = 0;
    for (size_t k = 0; k < self->count; k++)
        violation += violation_of(self, gaps, k);
    return lam_rank(objective, violation == 0, violation);
}

static double within(double value, double reach) {
    return lam__min(lam__max(value, 1 / reach), reach);
}

void lam_penalty_measure(lam_penalty *self, double change) {
    const double size = fabs(change), share = self->weight * self->scale;
    if (!(size > self->tolerance))
        return;
    self->is_uneven |= self->samples && fabs(size - self->scale) > 1e-6 * size;
    self->scale = self->samples++ ? self->scale + (size - self->scale) / self->samples : size;
    self->weight = (self->samples > 1 ? share : 1) / self->scale;
}

static void begin(lam_penalties *self) {
    *self->steering = (lam_steering){.unit = 1, .level = 1, .is_begun = 1};
    for (size_t k = 0; k < self->constraints.count; k++)
        self->of[k] = (lam_penalty){.weight = 1, .scale = 1};
}

static void add_up(const lam_penalties *self, lam_gaps gaps, double *violation, double *weighted) {
    *violation = *weighted = 0;
    for (uint32_t *k = self->violated; k < self->violated + self->steering->violated_count; k++) {
        *violation += violation_of(&self->constraints, gaps, *k);
        *weighted += violation_of(&self->constraints, gaps, *k) * self->of[*k].weight;
    }
}

void lam_penalties_keep(lam_penalties *self, size_t k, double gap) {
    lam_penalty *of = &self->of[k];
    uint32_t *count = &self->steering->violated_count;
    if ((lam_violation(gap, of->below, of->tolerance) != 0) == (of->place != 0))
        return;
    if (of->place) {
        const uint32_t last = self->violated[of->place - 1] = self->violated[--*count];
        self->of[last].place = of->place;
        of->place = 0;
    } else {
        self->violated[*count] = (uint32_t)k;
        of->place = ++*count;
    }
}

/* The list's order and the running sums are kept where they fit, so that a resume is exact. */
void lam_penalties_follow(lam_penalties *self, lam_gaps gaps) {
    lam_steering *steering = self->steering;
    const size_t count = self->constraints.count;
    if (!steering->is_begun)
        begin(self);
    for (size_t k = 0; k < count; k++) {
        self->of[k].tolerance = self->constraints.tolerances[k];
        self->of[k].below = -(double)self->constraints.is_equality[k];
        self->of[k].place = 0;
    }
    const size_t listed = steering->violated_count <= count ? steering->violated_count : 0;
    steering->violated_count = 0;
    for (size_t at = 0; at < listed; at++) {
        const size_t k = self->violated[at];
        if (k < count)
            lam_penalties_keep(self, k, gaps.first[k * gaps.stride]);
    }
    for (size_t k = 0; k < count; k++)
        lam_penalties_keep(self, k, gaps.first[k * gaps.stride]);
    double violation, weighted;
    add_up(self, gaps, &violation, &weighted);
    if (!(fabs(steering->violation - violation) <= 1e-6 * violation))
        steering->violation = violation, steering->weighted = weighted;
}

int lam_penalties_count(lam_penalties *self, double moves) {
    lam_steering *steering = self->steering;
    if ((steering->moves += moves) < steering->due)
        return 0;
    const double pause = lam__max(STEERING_SHARE * steering->moves, FEWEST_MOVES_A_STEP);
    steering->due = steering->moves + lam__min(pause, MOST_MOVES_A_STEP);
    return 1;
}

/* Where all changes have one size, the penalty alone can put the border where it belongs. */
static void steer_multipliers(lam_penalties *self, lam_gaps gaps, double factor) {
    lam_steering *steering = self->steering;
    steering->has_multipliers = 0;
    for (size_t k = 0; k < self->constraints.count; k++) {
        lam_penalty *of = &self->of[k];
        if (!of->is_uneven)
            continue;
        const double worth = SLACK_WORTH * steering->temperature, price = of->multiplier * of->scale;
        const double margin = worth < WIDEST_MARGIN * price ? worth / price : WIDEST_MARGIN;
        const double miss = gaps.first[k * gaps.stride] / of->scale + margin * (of->below == 0);
        const double step = MULTIPLIER_STEP * lam__min(lam__max(miss, -1), 1);
        of->multiplier += step * (factor * of->weight + OWN_SHARE * fabs(of->multiplier));
        of->multiplier = of->below == 0 ? lam__max(of->multiplier, 0) : of->multiplier;
        steering->has_multipliers |= of->multiplier != 0;
    }
}

/* Weights only rise, and the level makes up for it. So now and then they hand it a factor. */
static void centre_weights(lam_penalties *self) {
    double most = 0;
    for (size_t k = 0; k < self->constraints.count; k++)
        most = lam__max(self->of[k].weight * self->of[k].scale, most);
    if (most < WEIGHT_REACH)
        return;
    for (lam_penalty *of = self->of; of < self->of + self->constraints.count; of++)
        of->weight = lam__max(of->weight * of->scale / 2, 1) / of->scale;
    self->steering->level *= 2;
}

static void steer_weights(lam_penalties *self) {
    lam_steering *steering = self->steering;
    const size_t violated = steering->violated_count;
    steering->infeasible_streak = violated ? steering->infeasible_streak + 1 : 0;
    const double haste = lam__min(1 + (double)steering->infeasible_streak / PATIENCE, MOST_HASTE);
    const double gain = lam__max(EARLY_GAIN * EARLY_STEPS / (EARLY_STEPS + steering->steps), 1);
    const double share = lam__max(EARLY_SHARE * EARLY_STEPS / (EARLY_STEPS + steering->steps), FEASIBLE_SHARE);
    const double rise = WEIGHT_STEP * gain * haste;
    for (const uint32_t *k = self->violated; k < self->violated + violated; k++) {
        lam_penalty *of = &self->of[*k];
        of->weight *= of->weight * of->scale < WEIGHT_REACH ? 1 + rise : 1;
    }
    /* Far inside the border, the weights decide nothing and so nothing can be learned of them. */
    const double error =
        violated ? share * haste : (share - 1) * (steering->is_near_border != 0);
    const double mean_rise = log1p(rise) * (double)violated / (double)self->constraints.count;
    steering->level = within(steering->level * exp(LEVEL_STEP * gain * error - mean_rise), LEVEL_REACH);
    steering->is_near_border = 0;
}

void lam_penalties_steer(lam_penalties *self, lam_gaps gaps, double allowance) {
    lam_steering *steering = self->steering;
    if (!self->constraints.count)
        return;
    if (allowance < LAM_LARGEST_OBJECTIVE)
        steering->temperature += (allowance - steering->temperature) / TEMPERATURE_MEMORY;
    steer_weights(self);
    if (++steering->steps % (1 + self->constraints.count / CONSTRAINTS_A_STEP) == 0) {
        steer_multipliers(self, gaps, steering->unit * steering->level);
        centre_weights(self);
    }
    add_up(self, gaps, &steering->violation, &steering->weighted);
}
