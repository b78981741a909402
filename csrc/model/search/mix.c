#include "mix.h"

#include "rules.h"

/* Work is counted in steps of the evaluator. A burst takes about this many. */
#define BURST_WORK 1000
/* Drawing and deciding a move takes about this many, as timed, beside what the evaluator counts. */
#define MOVE_WORK 20
#define CHANGE_WORK 4
#define CONTESTANT_WORK 3
/* Shares are renewed after this many bursts, and what has been seen then fades by this factor. */
#define BURSTS_A_ROUND 128
#define FADE 0.97
/* This much of the work is shared out evenly, so that no kind is written off for good. The rest
 * goes by this power of payoff for work: favouring the best kind more made the search narrower. */
#define EVEN_SHARE (LAM_RULE(learned_mix) ? 0.1 : 1)
#define GREED (LAM_RULE(greed) ? 1.5 : 1)
/* Sweeps of single changes anneal better than their payoff says, so where they are at their
 * cheapest they get this much beforehand. So do guided moves on lists. */
#define FAVORED_SHARE 0.8
/* Rates of acceptance are those of about so many uphill moves. */
#define UPHILL_MEMORY 2000
/* Swaps of recent cells mostly undo each other, so only this much of their payoff counts. */
#define RECENT_WORTH 0.3
/* Large moves pay too seldom to be compared like that. They get this much while they succeed. */
#define LARGE_SHARE 0.7

static int is_switched_on(const move_kind *kind) {
    return (LAM_RULE(recent_swaps) || kind->type != MOVE_SWAP_RECENT) &&
           (LAM_RULE(aims) || !kind->is_aimed) && (LAM_RULE(repairs) || !kind->repairs) &&
           (LAM_RULE(contests) || kind->contestants == 1) &&
           (LAM_RULE(near_values) || !kind->is_near || model_is_large(kind)) &&
           (LAM_RULE(neighbors) || kind->type != MOVE_COPY) &&
           (kind->type == MOVE_HOP ? LAM_RULE(hops) : LAM_RULE(groups) || !model_is_large(kind));
}

static int is_allowed(const move_kind *kind, mix_choice choice) {
    if (!is_switched_on(kind))
        return 0;
    if (choice == ONLY_FAVORED)
        return kind->is_favored != 0;
    return choice == ONLY_SYMMETRIC ? kind->is_symmetric != 0
                                    : choice == ANY_MOVE || !model_is_large(kind);
}

static double draw_work(const move_kind *kind) {
    if (kind->type == MOVE_CHANGE && !kind->is_aimed && !kind->repairs)
        return CHANGE_WORK;
    return MOVE_WORK +
           (kind->type == MOVE_EXCHANGE_LIKELY ? CONTESTANT_WORK * (double)kind->parameter : 0);
}

/* Rebuilds that go by wrong estimates must at least be accepted as often as small moves. */
static int are_favored_ahead(const model_mix *self, const model_moves *moves) {
    return self->doubt <= MOST_DOUBT || moves->has_critical ||
           self->uphill_accepted[1] * self->uphill[0] >= self->uphill_accepted[0] * self->uphill[1];
}

static void count_uphill(model_mix *self, const model_moves *moves) {
    const int side = moves->kinds[self->kind].is_favored != 0;
    const double fade = 1 / (1 + self->burst_uphill / UPHILL_MEMORY);
    self->uphill[side] = fade * self->uphill[side] + self->burst_uphill;
    self->uphill_accepted[side] = fade * self->uphill_accepted[side] + self->burst_accepted;
    self->burst_uphill = self->burst_accepted = 0;
}

static int is_favored(const model_mix *self, const model_moves *moves, size_t kind) {
    if (moves->kinds[kind].is_favored)
        return are_favored_ahead(self, moves);
    return moves->are_previews_exact && moves->kinds[kind].type == MOVE_CHANGE && LAM_RULE(sweeps);
}

static void renew_shares(const model_mix *self, kind_record *records, const model_moves *moves) {
    double small_kinds = 0, earned = 0, sweeps = 0, hope = 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        kind_record *record = &records[kind];
        if (model_is_large(&moves->kinds[kind])) {
            record->share = 1 - record->large.doubt;
            hope += record->share * is_switched_on(&moves->kinds[kind]);
        } else {
            const double worth = moves->kinds[kind].type == MOVE_SWAP_RECENT ? RECENT_WORTH : 1;
            earned += record->share =
                pow(worth * record->payoff / (record->work + BURST_WORK), GREED);
            sweeps += is_favored(self, moves, kind);
            small_kinds++;
        }
        record->payoff = record->payoff > 1e-290 ? FADE * record->payoff : 0; /* no subnormals */
        record->work *= FADE;
        record->moves *= FADE;
    }
    const double large = LARGE_SHARE / lam__max(hope, 1), swept = sweeps ? FAVORED_SHARE : 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++) {
        double *share = &records[kind].share;
        if (model_is_large(&moves->kinds[kind])) {
            *share *= large;
            continue;
        }
        *share = earned > 0 ? *share / earned : 1 / small_kinds;
        *share = (1 - swept) * (EVEN_SHARE / small_kinds + (1 - EVEN_SHARE) * *share);
        *share += is_favored(self, moves, kind) ? swept / sweeps : 0;
        *share *= 1 - large * hope;
    }
}

/* Each kind is owed its share of the work that was just done. Returns the one that is owed most. */
static uint32_t next_kind(kind_record *records, const model_moves *moves, mix_choice choice,
                          double work) {
    double sum = 0, most = -INFINITY;
    uint32_t next = 0;
    for (size_t kind = 0; kind < moves->kind_count; kind++)
        sum += is_allowed(&moves->kinds[kind], choice) * records[kind].share;
    for (uint32_t kind = 0; kind < moves->kind_count; kind++) {
        if (!is_allowed(&moves->kinds[kind], choice) || !(records[kind].share > 0))
            continue;
        if ((records[kind].credit += work * records[kind].share / sum) > most)
            most = records[kind].credit, next = kind;
    }
    return next;
}

void model_next_burst(model_mix *self, kind_record *records, const model_moves *moves,
                      mix_choice choice, lam_rng *rng) {
    kind_record *record = &records[self->kind];
    const double work = self->work + draw_work(&moves->kinds[self->kind]) * self->length;
    record->payoff += self->payoff;
    record->work += work;
    record->moves += self->length;
    record->credit -= work;
    if (moves->has_favored)
        count_uphill(self, moves);
    if (self->length && !model_is_large(&moves->kinds[self->kind]))
        self->work_a_move += (work / self->length - self->work_a_move) /
                             lam__min(lam__max((double)self->bursts, 1), BURSTS_A_ROUND);
    if (self->bursts++ % BURSTS_A_ROUND == 0 || work > BURSTS_A_ROUND * BURST_WORK)
        renew_shares(self, records, moves);

    record = &records[self->kind = next_kind(records, moves, choice, work)];
    const double length = BURST_WORK * (record->moves + 1) / (record->work + BURST_WORK / 4);
    self->left = self->length = (uint32_t)lam__min(lam__max(length, 1), BURST_WORK / CHANGE_WORK);
    self->block = model_any_block(moves, &moves->kinds[self->kind], rng);
    self->payoff = self->work = 0;
    self->is_unheeded =
        moves->has_favored && moves->kinds[self->kind].is_favored != are_favored_ahead(self, moves);
}

void model_mix_vet(model_mix *self, const model_moves *moves) {
    if (self->kind >= moves->kind_count || self->block >= moves->kinds[self->kind].blocks ||
        !(self->work_a_move >= 0 && self->work_a_move < INFINITY) ||
        (self->left && model_is_large(&moves->kinds[self->kind])))
        *self = (model_mix){0};
}
