#include "penalties.h"

#include "rules.h"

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

static double clipped(double value, double low, double high) {
    return lam__min(lam__max(value, low), high);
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

static double first_level(const lam_penalties *self) {
    return self->constraints.has_greedy_moves ? GREEDY_FIRST_LEVEL : 1;
}

static void begin(lam_penalties *self) {
    *self->steering = (lam_steering){.changes.mean = 1, .level = first_level(self), .is_begun = 1};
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

double lam_penalties_distance(const lam_penalties *self) {
    double sum = 0;
    for (uint32_t *k = self->violated; k < self->violated + self->steering->violated_count; k++)
        sum += self->of[*k].violation / self->of[*k].scale;
    return sum;
}

double lam_exact_penalty(const lam_penalties *self, const lam_residuals *residuals) {
    const size_t count = residuals ? self->constraints.count : self->steering->violated_count;
    double sum = 0;
    for (size_t at = 0; at < count; at++) {
        const lam_penalty *of = &self->of[residuals ? at : self->violated[at]];
        sum += (lam_penalty_factor(self->steering) * of->weight + fabs(of->multiplier)) *
               (residuals ? violation_of(&self->constraints, *residuals, at) : of->violation);
    }
    return sum;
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
        lam_difference_add(&found, self->of[k].multiplier,
                           lam__max(self->of[k].floor, before.first[k * before.stride]),
                           lam__max(self->of[k].floor, after.first[k * after.stride]));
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
        const int has_floor =
            self->constraints.highs && !self->of[k].below && LAM_RULE(slack_floor);
        self->of[k].floor = has_floor ? -self->constraints.highs[k] : -INFINITY;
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

void lam_penalties_tighten(lam_penalties *self) {
    self->steering->level = lam__max(self->steering->level, first_level(self));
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

/* Not for an equality, which has no slack to price; nor where all changes have one size, since the
 * penalty alone can then put the border where it belongs. */
static void steer_multipliers(lam_penalties *self, lam_residuals residuals) {
    lam_steering *steering = self->steering;
    const double worth = SLACK_WORTH * steering->temperature * LAM_RULE(margin);
    steering->has_multipliers = 0;
    for (size_t k = 0; k < self->constraints.count; k++) {
        lam_penalty *of = &self->of[k];
        if (!of->is_uneven || of->below || !LAM_RULE(multipliers))
            continue;
        const double weight = lam_penalty_factor(steering) * of->weight;
        const double margin = of->multiplier > 0 ? worth / (of->multiplier * of->scale) : INFINITY;
        const double residual = lam__max(of->floor, residuals.first[k * residuals.stride]);
        const double miss = residual / of->scale + lam__min(margin, WIDEST_MARGIN);
        of->multiplier = lam__max(of->multiplier + OWN_STEP * weight * clipped(miss, -1, 1), 0);
        if (LAM_RULE(multiplier_limit))
            of->multiplier = lam__min(of->multiplier, MOST_WEIGHTS_A_MULTIPLIER * weight);
        steering->has_multipliers |= of->multiplier != 0;
    }
}

/* Before the heaviest weights go out of reach, all hand a factor to the level. */
static void rebase_weights(lam_penalties *self) {
    lam_penalty *const end = self->of + self->constraints.count;
    double most = 0;
    for (lam_penalty *of = self->of; of < end; of++)
        most = lam__max(of->weight * of->scale, most);
    if (most < WEIGHT_REACH)
        return;
    for (lam_penalty *of = self->of; of < end; of++)
        of->weight = lam__max(of->weight * of->scale / 2, 1) / of->scale;
    self->steering->level *= 2;
}

static void steer_weights(lam_penalties *self) {
    lam_steering *steering = self->steering;
    const size_t violated = steering->violated_count;
    steering->infeasible_streak = violated ? steering->infeasible_streak + 1 : 0;
    const double streak = (double)steering->infeasible_streak * LAM_RULE(haste);
    const double haste = lam__min(1 + streak / PATIENCE, MOST_HASTE);
    const double youth = LAM_RULE(youth) * EARLY_MOVES / (EARLY_MOVES + steering->moves);
    const int is_greedy = self->constraints.has_greedy_moves;
    const double share = is_greedy ? GREEDY_FEASIBLE_SHARE : lam__max(youth / 2, FEASIBLE_SHARE);
    const double step = is_greedy ? GREEDY_LEVEL_STEP : LEVEL_STEP;
    for (const uint32_t *k = self->violated; k < self->violated + violated; k++) {
        lam_penalty *of = &self->of[*k];
        if (of->weight * of->scale < WEIGHT_REACH && LAM_RULE(own_weights))
            of->weight *= 1 + OWN_STEP * haste;
    }
    /* The level moves only where it decides something. Far inside the border it stays. Where the
     * penalties already outweigh all else, it makes way for the weights that have risen; and it
     * falls twice as far if the walk is stuck, since then only heat can help. */
    const int is_stuck = steering->violation == steering->violation_at_step;
    const double error = violated ? share * haste : (share - 1) * (steering->is_near_border != 0);
    const double reach = WEIGHT_REACH * WEIGHT_REACH * WEIGHT_REACH;
    if (violated && steering->is_near_border && !steering->is_contested && !is_greedy &&
        LAM_RULE(anti_windup))
        steering->level /= 1 + (1 + is_stuck) * OWN_STEP * haste;
    else
        steering->level *= exp(step * lam__max(MOST_HASTE * youth, 1) * error);
    steering->level = clipped(steering->level, 1 / reach, reach);
    steering->is_near_border = steering->is_contested = 0;
}

static void follow_temperature(lam_penalties *self, double sample) {
    lam_steering *steering = self->steering;
    if (sample < LAM_LARGEST_OBJECTIVE)
        steering->temperature += (sample - steering->temperature) / SCALE_SAMPLES;
    steering->hottest = lam__max(steering->hottest, steering->temperature);
    if (!(NEW_SCALE * steering->temperature < steering->hottest) || !LAM_RULE(new_scale))
        return;
    for (size_t k = 0; k < self->constraints.count; k++)
        self->of[k].multiplier /= NEW_SCALE;
    steering->hottest = steering->temperature;
    steering->moves = steering->due = 0;
}

void lam_penalties_steer(lam_penalties *self, lam_residuals residuals, double temperature) {
    lam_steering *steering = self->steering;
    if (!self->constraints.count)
        return;
    follow_temperature(self, temperature);
    steer_weights(self);
    const size_t period = 1 + self->constraints.count / CONSTRAINTS_A_STEP;
    if (++steering->steps % period == 0) {
        if (!self->constraints.has_greedy_moves)
            steer_multipliers(self, residuals);
        rebase_weights(self);
    }
    add_up(self, &steering->violation, &steering->weighted);
    steering->violation_at_step = steering->violation;
}
