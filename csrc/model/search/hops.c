/* Basin hopping: a kick and a descent of the reals as one move. And the descent that ends a run. */
#include "large.h"
#include "rules.h"

typedef struct basin {
    double objective, penalized, rank;
} basin;

/* From the descent's cells. */
static basin descend(const large_move *self, descent_terms terms) {
    const model *of = self->of;
    workspace *space = self->space;
    model_descent *descent = &space->descent;
    descent->penalties = &space->penalties, descent->evaluation = space->spare;
    space->history->mix.work += (double)model_descend(descent, terms);
    const double objective = model_evaluate(&of->program, space->spare, descent->x);
    const lam_residuals after = residuals_in(of, space->spare);
    const double penalized = objective + lam_exact_penalty(&space->penalties, &after);
    if (!(fabs(penalized) <= DBL_MAX))
        return (basin){INFINITY, INFINITY, INFINITY};
    return (basin){objective, penalized,
                   of->constraints.count ? lam_rank_of(&of->constraints, objective, after)
                                         : objective};
}

static void go_to_end_of_descent(const large_move *self) {
    lam__walk *walk = self->walk;
    memcpy(walk->state, self->space->descent.x, self->of->program.cells * sizeof(double));
    walk->problem->prepare(&walk->context, walk->state);
    self->space->history->objective = NAN; /* or it might pass for right */
    model_follow(self->of, walk->context.scratch, walk->state);
}

/* A hot walk is in no basin, and its heat would drown the differences between those. Then a hop
 * sets out from the best state, and is taken only if it beats that. */
static int starts_from_best(const large_move *self, const large_outcome *from_walk) {
    if (!large_is_drowned(self->space->history->typical_difference, from_walk) ||
        !LAM_RULE(hops_from_best))
        return 0;
    lam_run_adopt_best(lam_run_of(self->walk));
    return !self->of->constraints.count || !lam_rank_is_infeasible(self->walk->best_cost);
}

static void kick_from(const large_move *self, const double *x) {
    workspace *space = self->space;
    move_source source = space->source;
    source.x = x;
    model_tally(source.moves, &space->tallies, x);
    model_kick(&source, &self->walk->context.rng, space->descent.x);
    model_tally(source.moves, &space->tallies, space->source.x);
}

int large_hop(large_move *self) {
    lam__walk *walk = self->walk;
    workspace *space = self->space;
    double *typical = &space->history->typical_difference;
    basin from = {space->history->objective, large_penalized_cost(space), walk->cost};
    large_outcome outcome = {.changes = space->source.member_count,
                             .walk_temperature = walk->control.temperature,
                             .temperature = self->temperature};
    const int is_from_best = starts_from_best(self, &outcome);
    if (is_from_best) {
        from = (basin){walk->best_cost, walk->best_cost, walk->best_cost};
        outcome.walk_temperature = 0;
        outcome.temperature = large_temperature(*typical, 0, 0);
    }
    /* A descent's last steps are short, so it goes on far below a negligible gain. */
    const descent_terms terms = {.precision = pow(LARGE_NEGLIGIBLE, 3) * outcome.temperature,
                                 .most_work = (uint64_t)self->most_work,
                                 .keeps_face = (int)(lam_bits(&walk->context.rng) >> 63)};
    kick_from(self, is_from_best ? lam_run_of(walk)->audited : walk->state);
    const basin to = descend(self, terms);
    outcome.delta = to.penalized - from.penalized;
    outcome.rise_of_objective = to.objective - from.objective;
    const int passes = large_accepts(&outcome, lam_exponential(&walk->context.rng));
    self->is_success =
        large_learn_from_hop(typical, &space->source.memory->octave, &outcome, passes);
    if (!(to.rank < walk->best_cost) && (is_from_best || !passes))
        return 0;
    go_to_end_of_descent(self);
    return 1;
}

void model_polish(lam__walk *walk) {
    const model *of = walk->context.data;
    lam_run_return_to_best(lam_run_of(walk));
    for (int keeps_face = 0; keeps_face < 2 && !walk->context.error && LAM_RULE(polish);
         keeps_face++) {
        model_follow(of, walk->context.scratch, walk->state);
        large_move self = large_begin(walk);
        const double work = self.space->history->mix.work;
        memcpy(self.space->descent.x, walk->state, of->program.cells * sizeof(double));
        const descent_terms terms = {0, (uint64_t)self.most_work / 2, keeps_face};
        if (descend(&self, terms).rank < walk->best_cost) {
            go_to_end_of_descent(&self);
            large_take(&self);
        }
        self.space->history->mix.work = work;
    }
}
