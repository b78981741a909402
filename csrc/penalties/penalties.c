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

static double violation_of(const lam_constraints *self, lam_residuals residuals, size_t k) {
    return lam_violation(residuals.first[k * residuals.stride], -(double)self->is_equality[k],
                         self->tolerances[k]);
}

double lam_rank_of(const lam_constraints *self, double objective, lam_residuals residuals) {
    double violation = 0;
    for (size_t k = 0; k < self->count; k++)
        violation += violation_of(self, residuals, k);
    return lam_rank(objective, violation == 0, violation);
}

static double within(double value, double reach) {
    return lam__min(lam__max(value, 1 / reach), reach);
}

double lam_penalty_measure(lam_penalty *self, double change) {
    const double size = fabs(change), weight = self->weight, share = weight * self->scale;
    if (!(size > self->tolerance))
        return 0;
    self->is_uneven |= self->samples && fabs(size - self->scale) > 1e-6 * size;
    self->scale = self->samples++ ? self->scale + (size - self->scale) / self->samples : size;
    self->weight = (self->samples > 1 ? share : 1) / self->scale;
    return self->weight - weight;
}

void lam_penalties_measure(lam_steering *self, double objective_change) {
    const double share = 1.0 / ++self->change_samples;
    lam_objective_scale *changes = &self->changes;
    changes->mean += (objective_change - changes->mean) / self->change_samples;
    changes->geometric_mean =
        pow(changes->geometric_mean, 1 - share) * pow(objective_change, share);
}

static void begin(lam_penalties *self) {
    *self->steering = (lam_steering){.changes.mean = 1, .level = 1, .is_begun = 1};
    for (size_t k = 0; k < self->constraints.count; k++)
        self->of[k] = (lam_penalty){.weight = 1, .scale = 1};
}

static void add_up(const lam_penalties *self, double *violation, double *weighted) {
    *violation = *weighted = 0;
    for (uint32_t *k = self->violated; k < self->violated + self->steering->violated_count; k++) {
        *violation += self->of[*k].violation;
        *weighted += self->of[*k].violation * self->of[*k].weight;
    }
}

void lam_penalties_keep(lam_penalties *self, size_t k, double residual) {
    lam_penalty *of = &self->of[k];
    uint32_t *count = &self->steering->violated_count;
    of->violation = lam_violation(residual, of->below, of->tolerance);
    if ((of->violation != 0) == (of->place != 0))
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

void lam_penalties_keep_trial(lam_penalties *self, const lam_trial *trial) {
    lam_steering *steering = self->steering;
    steering->violation += trial->violation;
    steering->weighted += trial->weighted;
    if (!steering->violated_count || -trial->violation > SWAMPING_FALL * steering->violation ||
        -trial->weighted > SWAMPING_FALL * steering->weighted)
        add_up(self, &steering->violation, &steering->weighted);
}

lam_difference lam_penalty_difference(const lam_penalties *self, lam_residuals before,
                                      lam_residuals after) {
    lam_difference found = {0};
    for (size_t k = 0; k < self->constraints.count; k++) {
        lam_difference_add(&found, lam_penalty_factor(self->steering) * self->of[k].weight,
                           violation_of(&self->constraints, before, k),
                           violation_of(&self->constraints, after, k));
        lam_difference_add(&found, self->of[k].multiplier, before.first[k * before.stride],
                           after.first[k * after.stride]);
    }
    return found;
}

/* The list's order and the running sums are kept where they fit, so that a resume is exact. */
void lam_penalties_follow(lam_penalties *self, lam_residuals residuals) {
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
            lam_penalties_keep(self, k, residuals.first[k * residuals.stride]);
    }
    for (size_t k = 0; k < count; k++)
        lam_penalties_keep(self, k, residuals.first[k * residuals.stride]);
    double violation, weighted;
    add_up(self, &violation, &weighted);
    if (!(fabs(steering->violation - violation) <= 1e-9 * violation &&
          fabs(steering->weighted - weighted) <= 1e-9 * weighted))
        steering->violation = violation, steering->weighted = weighted;
}

int lam_penalties_count(lam_penalties *self, double moves) {
    lam_steering *steering = self->steering;
    if ((steering->moves += moves) < steering->due)
        return 0;
    const double fewest = 1 + (double)self->constraints.count / CONSTRAINTS_A_MOVE;
    const double pause = lam__max(STEERING_SHARE * steering->moves, fewest);
    steering->due = steering->moves + floor(lam__min(pause, MOST_MOVES_A_STEP));
    return 1;
}

/* Where all changes have one size, the penalty alone can put the border where it belongs. */
static void steer_multipliers(lam_penalties *self, lam_residuals residuals, double factor) {
    lam_steering *steering = self->steering;
    steering->has_multipliers = 0;
    for (size_t k = 0; k < self->constraints.count; k++) {
        lam_penalty *of = &self->of[k];
        if (!of->is_uneven)
            continue;
        const double worth = SLACK_WORTH * steering->temperature,
                     price = of->multiplier * of->scale;
        const double margin = worth < WIDEST_MARGIN * price ? worth / price : WIDEST_MARGIN;
        const double residual = residuals.first[k * residuals.stride];
        const double miss = residual / of->scale + margin * (of->below == 0);
        const double step = MULTIPLIER_STEP * lam__min(lam__max(miss, -1), 1);
        of->multiplier += step * (factor * of->weight + OWN_SHARE * fabs(of->multiplier));
        if (of->below == 0 && -residual * of->multiplier > OVERPRICED * worth)
            of->multiplier *= 1 - MARKDOWN;
        of->multiplier = of->below == 0 ? lam__max(of->multiplier, 0) : of->multiplier;
        steering->has_multipliers |= of->multiplier != 0;
    }
}

/* A weight only rises beside the others, so what it gained in a bad spell has to wear off. And
 * before the heaviest go out of reach, all hand a factor to the level. */
static void relax_weights(lam_penalties *self, double steps) {
    lam_penalty *const end = self->of + self->constraints.count;
    const double kept = exp(-FORGETTING * steps * (self->steering->infeasible_streak < PATIENCE));
    double most = 0;
    for (lam_penalty *of = self->of; of < end; of++) {
        if (of->weight * of->scale > 2)
            of->weight = pow(of->weight * of->scale, kept) / of->scale;
        most = lam__max(of->weight * of->scale, most);
    }
    if (most < WEIGHT_REACH / 2)
        return;
    for (lam_penalty *of = self->of; of < end; of++)
        of->weight = lam__max(of->weight * of->scale / 2, 1) / of->scale;
    self->steering->level *= 2;
}

static void steer_weights(lam_penalties *self, lam_residuals residuals) {
    lam_steering *steering = self->steering;
    const size_t violated = steering->violated_count;
    steering->infeasible_streak = violated ? steering->infeasible_streak + 1 : 0;
    const double haste = lam__min(1 + (double)steering->infeasible_streak / PATIENCE, MOST_HASTE);
    const double youth = EARLY_MOVES / (EARLY_MOVES + steering->moves);
    const double gain = lam__max(EARLY_GAIN * youth, 1);
    const double share = lam__max(EARLY_SHARE * youth, FEASIBLE_SHARE);
    const double rise = WEIGHT_STEP * haste;
    for (const uint32_t *k = self->violated; k < self->violated + violated; k++) {
        lam_penalty *of = &self->of[*k];
        of->weight *= of->weight * of->scale < WEIGHT_REACH ? 1 + rise : 1;
        const double residual = residuals.first[*k * residuals.stride];
        if (steering->infeasible_streak > LONG_STREAK && of->below == 0 &&
            residual < FINEST_VIOLATION * of->scale)
            of->scale /= 2, of->weight *= 2;
    }
    /* Far inside the border, the weights decide nothing and so nothing can be learned of them. */
    const double error = violated ? share * haste : (share - 1) * (steering->is_near_border != 0);
    /* The level makes up for what they gained, unless they are all too light. */
    const double mean_rise = steering->infeasible_streak > LONG_STREAK
                                 ? 0
                                 : log1p(rise) * (double)violated / (double)self->constraints.count;
    steering->level =
        within(steering->level * exp(LEVEL_STEP * gain * error - mean_rise), LEVEL_REACH);
    steering->is_near_border = 0;
}

void lam_penalties_steer(lam_penalties *self, lam_residuals residuals, double threshold) {
    lam_steering *steering = self->steering;
    if (!self->constraints.count)
        return;
    if (threshold < LAM_LARGEST_OBJECTIVE)
        steering->temperature += (threshold - steering->temperature) / TEMPERATURE_MEMORY;
    steer_weights(self, residuals);
    const size_t period = 1 + self->constraints.count / CONSTRAINTS_A_STEP;
    if (++steering->steps % period == 0) {
        steer_multipliers(self, residuals, lam_penalty_factor(steering));
        relax_weights(self, (double)period);
    }
    add_up(self, &steering->violation, &steering->weighted);
}

/* The weights are not scaled with T: a constraint that holds back large terms still needs its own.
 */
void lam_penalties_follow_plan(lam_penalties *self, double temperature) {
    lam_steering *steering = self->steering;
    if (temperature > 0 && !(steering->tuned_at > 0))
        steering->tuned_at = lam__max(steering->temperature, temperature);
    if (!(RETUNING_FACTOR * temperature < steering->tuned_at))
        return;
    for (size_t k = 0; temperature > 0 && k < self->constraints.count; k++)
        self->of[k].multiplier *= temperature / steering->tuned_at;
    steering->tuned_at = temperature;
    steering->moves = steering->due = 0;
}
