/* Projected L-BFGS on an augmented Lagrangian. Lengths are shares of each cell's range. */
#include "descent.h"

/* The steps that the curvature is learned from. */
enum { MEMORY = 8 };
/* A step is taken if it gains this much of what its slope promised: Armijo's condition. */
#define SUFFICIENT_GAIN 1e-4
/* Missing a constraint by its scale at first costs half this many mean changes of the objective.
 * That grows by the same factor after each round that does not shrink the violation by it. */
#define STIFFENING 8

enum {
    LOW,
    HIGH,
    POINT,
    SLOPES,
    NEXT_POINT,
    NEXT_SLOPES,
    DIRECTION,
    STEPS,
    TURNS = STEPS + MEMORY
};
enum { VECTORS = TURNS + MEMORY };

typedef struct search {
    model_descent *of;
    descent_terms terms;
    size_t count;
    double *vector[VECTORS];
    double objective_weight, stiffness;
    double violation; /* the largest at the latest point, in its constraint's scale */
    double curvatures[MEMORY], step_size;
    size_t remembered;
} search;

void model_descent_place(model_descent *self, const model_program *program,
                         const model_moves *moves, size_t constraints, model_arena *arena) {
    size_t reals = 0;
    for (const model_block *block = moves->blocks; block < moves->blocks + moves->block_count;
         block++)
        reals += block->is_real && !block->is_in_pool ? (size_t)block->count : 0;
    *self = (model_descent){.program = program, .moves = moves};
    if (!reals)
        return;
    self->slopes = model_slopes_place(program, arena);
    self->x = model_take(arena, program->cells, sizeof *self->x);
    self->free = model_take(arena, reals, sizeof *self->free);
    self->vectors = model_take(arena, VECTORS * reals, sizeof *self->vectors);
    self->multipliers = model_take(arena, constraints, sizeof *self->multipliers);
}

static void bounds_of(const model_descent *self, size_t cell, double *low, double *high) {
    const model_link *link = self->moves->links ? &self->moves->links[cell] : NULL;
    *low = self->moves->low[cell], *high = self->moves->high[cell];
    if (link && link->bit >= 0) {
        *low = model_within_link(link, self->x[link->bit], *low);
        *high = model_within_link(link, self->x[link->bit], *high);
    }
}

static void choose_cells(search *self) {
    model_descent *of = self->of;
    for (size_t cell = 0; cell < of->program->cells; cell++) {
        const int32_t block = of->moves->block_of[cell];
        if (block < 0 || !of->moves->blocks[block].is_real)
            continue;
        double low, high;
        bounds_of(of, cell, &low, &high);
        const double x = of->x[cell] = lam__min(lam__max(of->x[cell], low), high);
        if (low < high && !(self->terms.keeps_face && (x == low || x == high || x == 0)))
            of->free[self->count++] = (int32_t)cell;
    }
    for (size_t k = 0; k < VECTORS; k++)
        self->vector[k] = of->vectors + k * self->count;
    for (size_t k = 0; k < self->count; k++) {
        double high;
        bounds_of(of, (size_t)of->free[k], &self->vector[LOW][k], &high);
        self->vector[HIGH][k] = high;
        self->vector[POINT][k] = of->x[of->free[k]];
    }
}

static double dot(size_t count, const double *a, const double *b) {
    double sums[4] = {0};
    for (size_t k = 0; k < count; k++)
        sums[k % 4] += a[k] * b[k];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static void add_multiple(size_t count, double *restrict to, double factor,
                         const double *restrict of) {
    for (size_t k = 0; k < count; k++)
        to[k] += factor * of[k];
}

LAM__INLINE double range_of(const search *self, size_t k) {
    return self->vector[HIGH][k] - self->vector[LOW][k];
}

LAM__INLINE size_t first_residual(const model_descent *of) {
    return of->program->count - of->penalties->constraints.count;
}

/* The augmented Lagrangian. It leaves each node's weight in that among the slopes. */
static double merit_at(search *self, const double *point) {
    model_descent *of = self->of;
    const model_program *program = of->program;
    for (size_t k = 0; k < self->count; k++)
        of->x[of->free[k]] = point[k];
    double merit = self->objective_weight * model_evaluate(program, of->evaluation, of->x);
    for (size_t id = 0; id < program->count; id++)
        of->slopes.of[id] = self->objective_weight * program->nodes[id].gain;
    self->violation = 0;
    for (size_t k = 0, id = first_residual(of); id < program->count; k++, id++) {
        const lam_penalty *penalty = &of->penalties->of[k];
        const double residual = of->evaluation.values[id].value;
        const double stiffness = self->stiffness / penalty->scale / penalty->scale;
        double force = of->multipliers[k] + stiffness * residual;
        force = penalty->below ? force : lam__max(0, force);
        merit += force * (force / stiffness) / 2;
        of->slopes.of[id] = force;
        self->violation =
            lam__max(lam_violation(residual, penalty->below, penalty->tolerance) / penalty->scale,
                     self->violation);
    }
    return fabs(merit) <= DBL_MAX ? merit : INFINITY;
}

/* At the point that was evaluated last. */
static void take_slopes(search *self, double *slopes) {
    model_descent *of = self->of;
    model_reverse(of->program, of->evaluation, &of->slopes);
    for (size_t k = 0; k < self->count; k++)
        slopes[k] = model_chain(of->slopes.of[of->free[k]], range_of(self, k));
    of->slopes.work += MEMORY * self->count / 2;
}

/* Cells that the slope presses against a bound stay there. */
static void hold_pressed(const search *self, double *direction) {
    const double *point = self->vector[POINT], *slopes = self->vector[SLOPES];
    for (size_t k = 0; k < self->count; k++)
        if (point[k] == self->vector[slopes[k] > 0 ? LOW : HIGH][k])
            direction[k] = 0;
}

/* Nocedal's two loops. Returns the slope along the direction. */
static double find_direction(search *self) {
    const size_t count = self->count, newest = self->remembered;
    const size_t oldest = newest > MEMORY ? newest - MEMORY : 0;
    double *direction = self->vector[DIRECTION], *const *steps = self->vector + STEPS;
    double *const *turns = self->vector + TURNS, shares[MEMORY];
    for (size_t k = 0; k < count; k++)
        direction[k] = -self->vector[SLOPES][k];
    hold_pressed(self, direction);
    if (!(self->step_size > 0))
        self->step_size = 1 / (sqrt(dot(count, direction, direction)) * MEMORY);
    for (size_t age = newest; age-- > oldest;) {
        const size_t k = age % MEMORY;
        shares[k] = dot(count, steps[k], direction) / self->curvatures[k];
        add_multiple(count, direction, -shares[k], turns[k]);
    }
    for (size_t k = 0; k < count; k++)
        direction[k] *= self->step_size;
    for (size_t age = oldest; age < newest; age++) {
        const size_t k = age % MEMORY;
        add_multiple(count, direction,
                     shares[k] - dot(count, turns[k], direction) / self->curvatures[k], steps[k]);
    }
    hold_pressed(self, direction);
    return dot(count, direction, self->vector[SLOPES]);
}

/* Backtracks until a step gains enough. Returns the merit of NEXT_POINT, or infinity. */
static double search_line(search *self, double merit, double slope) {
    double *const *vector = self->vector;
    for (double length = 1; -slope * length > DBL_EPSILON * fabs(merit);) {
        double promised = 0;
        for (size_t k = 0; k < self->count; k++) {
            const double to = vector[POINT][k] + length * vector[DIRECTION][k] * range_of(self, k);
            vector[NEXT_POINT][k] = lam__min(lam__max(to, vector[LOW][k]), vector[HIGH][k]);
            promised +=
                vector[SLOPES][k] * (vector[NEXT_POINT][k] - vector[POINT][k]) / range_of(self, k);
        }
        const double next = merit_at(self, vector[NEXT_POINT]);
        if (next < merit && next - merit <= SUFFICIENT_GAIN * promised)
            return next;
        self->of->slopes.work += self->of->slopes.latest / 2;
        if (promised == 0 || self->of->slopes.work > self->terms.most_work)
            break;
        const double of_parabola = promised / (2 * (promised - (next - merit)));
        length *= lam__min(lam__max(of_parabola, 1.0 / MEMORY), 0.5);
    }
    return INFINITY;
}

static void step_to_next_point(search *self) {
    double **vector = self->vector;
    double *step = vector[DIRECTION], *turn = vector[SLOPES];
    take_slopes(self, vector[NEXT_SLOPES]);
    for (size_t k = 0; k < self->count; k++) {
        step[k] = (vector[NEXT_POINT][k] - vector[POINT][k]) / range_of(self, k);
        turn[k] = step[k] != 0 ? vector[NEXT_SLOPES][k] - turn[k] : 0;
    }
    const double curvature = dot(self->count, step, turn), size = dot(self->count, turn, turn);
    if (curvature > 0 && curvature / size < INFINITY) {
        const size_t k = self->remembered++ % MEMORY;
        memcpy(vector[STEPS + k], step, self->count * sizeof *step);
        memcpy(vector[TURNS + k], turn, self->count * sizeof *turn);
        self->curvatures[k] = curvature;
        self->step_size = curvature / size;
    } else {
        self->step_size *= 2;
    }
    memcpy(vector[POINT], vector[NEXT_POINT], self->count * sizeof *step);
    memcpy(vector[SLOPES], vector[NEXT_SLOPES], self->count * sizeof *step);
}

/* It ends after two small gains in a row, or two failures: the first may be the memory's fault. */
static void minimize(search *self, double precision) {
    double merit = merit_at(self, self->vector[POINT]);
    take_slopes(self, self->vector[SLOPES]);
    self->remembered = 0, self->step_size = 0;
    for (int small = 0;
         small < 2 && merit < INFINITY && self->of->slopes.work < self->terms.most_work;) {
        const double next = search_line(self, merit, find_direction(self));
        small = merit - next > precision ? 0 : small + 1;
        if (next == INFINITY) {
            self->remembered = 0, self->step_size = 0;
            continue;
        }
        if (!self->objective_weight && !self->violation)
            small = 2;
        step_to_next_point(self);
        merit = next;
    }
    merit_at(self, self->vector[POINT]);
}

uint64_t model_descend(model_descent *of, descent_terms terms) {
    const size_t constraints = of->penalties->constraints.count;
    search self = {.of = of, .terms = terms, .objective_weight = 1};
    self.stiffness = STIFFENING * of->penalties->steering->changes.mean;
    of->slopes.work = 0;
    choose_cells(&self);
    memset(of->multipliers, 0, constraints * sizeof *of->multipliers);
    self.terms.most_work -=
        constraints ? terms.most_work / MEMORY : 0; /* for the last step below */
    for (double before = INFINITY, earlier = INFINITY;; earlier = before, before = self.violation) {
        minimize(&self, terms.precision);
        double unsettled = 0; /* what the objective may yet owe to missing the constraints */
        for (size_t k = 0, id = first_residual(of); k < constraints; k++, id++)
            unsettled += fabs(of->slopes.of[id] * of->evaluation.values[id].value);
        if (!(unsettled > terms.precision && self.violation < earlier / 2 && self.violation > 0 &&
              of->slopes.work < self.terms.most_work))
            break;
        memcpy(of->multipliers, of->slopes.of + first_residual(of), constraints * sizeof(double));
        self.stiffness *= self.violation * STIFFENING > before ? STIFFENING : 1;
    }
    if (self.violation > 0) { /* Without the objective, no digit of the merit is lost. */
        self.terms = terms, self.objective_weight = 0;
        memset(of->multipliers, 0, constraints * sizeof *of->multipliers);
        minimize(&self, 0);
    }
    return of->slopes.work;
}
