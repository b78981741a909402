#include "mix.h"

#include <stdlib.h>
#define TUNE(n, d)                                                                                 \
    ({                                                                                             \
        static double v = -1;                                                                      \
        if (v < 0) {                                                                               \
            const char *e = getenv(n);                                                             \
            v = e ? atof(e) : d;                                                                   \
        }                                                                                          \
        v;                                                                                         \
    })

/* A burst takes about this much work. */
#define BURST_WORK 1000
/* Drawing and deciding a move takes about this much, beside what the evaluator counts. */
#define MOVE_WORK 10
#define CHANGE_WORK 4
/* Shares are renewed after this many bursts, and what has been seen then fades by this factor. */
#define BURSTS_A_ROUND 128
#define FADE TUNE("FADE", 0.97)
/* This much of the work is shared out evenly, so that no kind is written off for good. */
#define EVEN_SHARE TUNE("EVEN_SHARE", 0.1)
/* The rest goes by payoff for work, to this power. */
#define GREED TUNE("GREED", 2)

static int is_allowed(const model_moves *moves, size_t kind, int symmetric) {
    return !symmetric || moves->kinds[kind].is_symmetric;
}

static double draw_work(const move_kind *kind) {
    if (kind->type == MOVE_CHANGE)
        return CHANGE_WORK;
    return MOVE_WORK + (kind->type == MOVE_EXCHANGE_LIKELY ? (double)kind->parameter : 0);
}

static void renew_shares(kind_record *records, const model_moves *moves) {
    double best = 0, sum = 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        kind_record *record = &records[kind];
        record->share = record->payoff / (record->work + BURST_WORK);
        best = lam__max(record->share, best);
        record->payoff = record->payoff > 1e-290 ? FADE * record->payoff : 0;
        record->work *= FADE;
        record->moves *= FADE;
    }
    for (size_t kind = 0; kind < moves->kind_count; kind++)
        sum += records[kind].share = best > 0 ? pow(records[kind].share / best, GREED) : 1;
    for (size_t kind = 0; kind < moves->kind_count; kind++)
        records[kind].share =
            EVEN_SHARE / (double)moves->kind_count + (1 - EVEN_SHARE) * records[kind].share / sum;
}

void model_next_burst(model_mix *self, kind_record *records, const model_moves *moves,
                      int symmetric, lam_rng *rng) {
    kind_record *record = &records[self->kind];
    record->payoff = lam__min(record->payoff + self->payoff, 1e300);
    record->work += self->work + draw_work(&moves->kinds[self->kind]) * self->length;
    record->moves += self->length;
    if (self->bursts++ % BURSTS_A_ROUND == 0)
        renew_shares(records, moves);

    /* Kinds whose single move is more than a burst's work are drawn that much less often. */
    double sum = 0, chances[MOST_KINDS];
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        double each = lam__max(records[kind].work / (records[kind].moves + 1), BURST_WORK);
        chances[kind] = sum += is_allowed(moves, kind, symmetric) * records[kind].share / each;
    }
    const double drawn = lam_uniform(rng) * sum;
    uint32_t kind = 0;
    while (kind + 1 < moves->kind_count && chances[kind] <= drawn)
        kind++;
    record = &records[kind];
    double length = BURST_WORK * (record->moves + 1) / (record->work + BURST_WORK / 4);
    self->kind = kind;
    self->left = self->length = (uint32_t)lam__min(lam__max(length, 1), BURST_WORK / CHANGE_WORK);
    self->block = lam_below(rng, (uint32_t)moves->kinds[kind].blocks);
    self->payoff = self->work = 0;
}

void model_mix_vet(model_mix *self, const model_moves *moves) {
    if (self->kind >= moves->kind_count || self->block >= moves->kinds[self->kind].blocks)
        *self = (model_mix){0};
}
