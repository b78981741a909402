#include "mix.h"

/* Work is counted in steps of the evaluator. A burst takes about this many. */
#define BURST_WORK 1000
/* Drawing and deciding a move takes about this many, as timed, beside what the evaluator counts. */
#define MOVE_WORK 20
#define CHANGE_WORK 4
#define CONTESTANT_WORK 3
/* Shares are renewed after this many bursts, and what has been seen then fades by this factor. */
#define BURSTS_A_ROUND 128
#define FADE 0.97
/* Payoffs are as large as T, so those from before a sudden fall would drown all later ones. They
 * are scaled down once T has outrun their fading by this factor. */
#define SUDDEN_FALL 10
/* This much of the work is shared out evenly, so that no kind is written off for good. The rest
 * goes in proportion to payoff for work: favouring the best kind more made the search narrower. */
#define EVEN_SHARE 0.1
/* Sweeps of single changes anneal better than their payoff says, so where they are at their
 * cheapest they get this much beforehand. */
#define SWEEP_SHARE 0.8

static int is_allowed(const model_moves *moves, size_t kind, int symmetric) {
    return !symmetric || moves->kinds[kind].is_symmetric;
}

/* The first changes of each constraint measure its scale. One that met only the finest steps of a
 * real would get a weight that is a billion times too heavy, so those sit out the first round. */
static int must_wait(const model_moves *moves, size_t kind) {
    const move_kind *each = &moves->kinds[kind];
    return moves->is_constrained && (each->type == MOVE_STEP || each->type == MOVE_TRANSFER) &&
           each->parameter > 0 && moves->blocks[each->first_block].is_real;
}

static double draw_work(const move_kind *kind) {
    if (kind->type == MOVE_CHANGE && !kind->is_aimed && !kind->repairs)
        return CHANGE_WORK;
    return MOVE_WORK +
           (kind->type == MOVE_EXCHANGE_LIKELY ? CONTESTANT_WORK * (double)kind->parameter : 0);
}

static int is_cheap_sweep(const model_moves *moves, size_t kind) {
    return moves->are_previews_exact && moves->kinds[kind].type == MOVE_CHANGE;
}

static void renew_shares(kind_record *records, const model_moves *moves) {
    const double count = (double)moves->kind_count;
    double sum = 0, sweeps = 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        kind_record *record = &records[kind];
        sum += record->share = record->payoff / (record->work + BURST_WORK);
        sweeps += is_cheap_sweep(moves, kind);
        record->payoff = record->payoff > 1e-290 ? FADE * record->payoff : 0; /* no subnormals */
        record->work *= FADE;
        record->moves *= FADE;
    }
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        const double earned = sum > 0 ? records[kind].share / sum : 1 / count;
        records[kind].share = EVEN_SHARE / count + (1 - EVEN_SHARE) * earned;
        if (is_cheap_sweep(moves, kind))
            records[kind].share += SWEEP_SHARE / (1 - SWEEP_SHARE) / sweeps;
    }
}

static void follow_temperature(model_mix *self, kind_record *records, const model_moves *moves) {
    self->paid_at = lam__max(FADE * self->paid_at, self->temperature);
    if (!(self->temperature > 0 && SUDDEN_FALL * self->temperature < self->paid_at))
        return;
    for (size_t kind = 0; kind < moves->kind_count; kind++)
        records[kind].payoff *= self->temperature / self->paid_at;
    self->paid_at = self->temperature;
}

void model_next_burst(model_mix *self, kind_record *records, const model_moves *moves,
                      int symmetric, lam_rng *rng) {
    kind_record *record = &records[self->kind];
    record->payoff = lam__min(record->payoff + self->payoff, 1e300);
    record->work += self->work + draw_work(&moves->kinds[self->kind]) * self->length;
    record->moves += self->length;
    if (self->bursts++ % BURSTS_A_ROUND == 0) {
        follow_temperature(self, records, moves);
        renew_shares(records, moves);
    }
    for (size_t kind = 0; self->bursts == 1 && kind < moves->kind_count; kind++)
        records[kind].share *= !must_wait(moves, kind);

    /* Kinds whose single move is more than a burst's work are drawn that much less often. */
    double sum = 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        double each = lam__max(records[kind].work / (records[kind].moves + 1), BURST_WORK);
        records[kind].chance = sum +=
            is_allowed(moves, kind, symmetric) * records[kind].share / each;
    }
    const double drawn = lam_uniform(rng) * sum;
    uint32_t kind = 0;
    while (kind + 1 < moves->kind_count && records[kind].chance <= drawn)
        kind++;
    record = &records[kind];
    double length = BURST_WORK * (record->moves + 1) / (record->work + BURST_WORK / 4);
    self->kind = kind;
    self->left = self->length = (uint32_t)lam__min(lam__max(length, 1), BURST_WORK / CHANGE_WORK);
    self->block = model_any_block(moves, &moves->kinds[kind], rng);
    self->payoff = self->work = 0;
}

void model_mix_vet(model_mix *self, const model_moves *moves) {
    if (self->kind >= moves->kind_count || self->block >= moves->kinds[self->kind].blocks)
        *self = (model_mix){0};
}
