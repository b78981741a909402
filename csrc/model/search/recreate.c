/* Places are ranked by estimates, and then tried in the evaluator for as long as one could win. */
#include "recreate.h"

/* So many places are tried, and more while each has a penalty. */
enum { MOST_TRIED = 6 };
/* An estimate is right if it is off by less than this share of the costs that it is made of. */
#define ESTIMATE_ROUNDING 1e-5
/* The weight of the latest estimate in the doubt. */
#define DOUBT_RATE 0.01

static void note_residuals(rebuilding *self) {
    const model_evaluator *evaluator = &self->search.space->evaluator;
    const size_t first = first_residual(self->search.of);
    list_room *room = self->search.room;
    for (const model_entry *entry = evaluator->log_end;
         entry > evaluator->log && entry[-1].id >= first; entry--)
        if (listed_add(&room->changed_residuals, (int32_t)(entry[-1].id - first)))
            room->old_residuals[entry[-1].id - first] = entry[-1].value;
}

/* Returns what the objective gains directly. */
static double make(rebuilding *self, const list_splice *splices, uint32_t count, double hopeless) {
    model_evaluator *evaluator = &self->search.space->evaluator;
    list_draft_splice(&self->search.room->draft, self->search.shape, splices, count);
    const double direct = evaluator->delta;
    evaluator->hopeless = hopeless;
    if (!model_propagate(evaluator))
        evaluator->delta = INFINITY;
    evaluator->work += 2 * (uint64_t)(evaluator->log_end - evaluator->log);
    return direct;
}

static void keep(rebuilding *self, double direct) {
    workspace *space = self->search.space;
    self->delta += space->evaluator.delta, self->direct += direct;
    self->travel += fabs(space->evaluator.delta);
    if (model_is_checked(space) && !self->is_first)
        model_check_step(self->search.of, space);
    note_residuals(self);
    model_keep(&space->evaluator);
    list_search_renew(&self->search);
}

void rebuilding_step(rebuilding *self, const list_splice *splices, uint32_t count) {
    keep(self, make(self, splices, count, INFINITY));
}

/* Of the step that is under way. A constraint on an item that is still lifted does not count. */
static double penalty_of_step(const rebuilding *self, int32_t item) {
    const list_search *search = &self->search;
    const model_evaluator *evaluator = &search->space->evaluator;
    const size_t first = first_residual(search->of);
    const int32_t own = search->shape.first_cell + item;
    const uint8_t *is_lifted = search->room->is_lifted;
    double penalty = 0;
    for (const model_entry *entry = evaluator->log_end;
         entry > evaluator->log && entry[-1].id >= first;) {
        const size_t k = (--entry)->id - first;
        const lam_penalty *of = &search->space->penalties.of[k];
        const double value = evaluator->present.values[entry->id].value;
        const double now = lam_violation(value, of->below, of->tolerance);
        const double before = lam_violation(entry->value, of->below, of->tolerance);
        if (now == 0 && before == 0)
            continue;
        const int32_t a = search->of->guides.residual_items[2 * k];
        const int32_t b = search->of->guides.residual_items[2 * k + 1];
        if (!(is_lifted[a] && a != own) && !(is_lifted[b] && b != own))
            penalty += of->weight * (now - (a == own || b == own ? 0 : before));
    }
    return search->level * penalty;
}

void rebuilding_open(rebuilding *self, int32_t list) {
    if (!rebuilding_is_open(self, list) && self->open.count < MOST_OPEN_LISTS)
        self->open.lists[self->open.count++] = list;
}

void rebuilding_open_empty_lists(rebuilding *self) {
    const list_search *search = &self->search;
    const int32_t k = search->shape.k, *class_of = search->guide->class_of;
    int32_t classes[MOST_OPEN_LISTS / 4], found = 0;
    for (int32_t list = (int32_t)lam_below(search->rng, (uint32_t)k), left = k;
         left-- && found < search->guide->class_count && found < MOST_OPEN_LISTS / 4;
         list = list + 1 == k ? 0 : list + 1) {
        int is_wanted = list_get(search, LIST_FIRST, list) == NO_ITEM;
        for (int32_t at = 0; is_wanted && at < found; at++)
            is_wanted = classes[at] != class_of[list];
        if (is_wanted)
            classes[found++] = class_of[list], rebuilding_open(self, list);
    }
}

typedef struct attempt {
    list_splice splice;
    double cost, penalty, direct;
    int is_under_way;
} attempt;

static attempt try_place(rebuilding *self, int32_t item, list_place place) {
    attempt made = {rebuilding_splice(self, item, place.list, place.before), .is_under_way = 1};
    made.direct = make(self, &made.splice, 1, DBL_MAX);
    const double delta = self->search.space->evaluator.delta;
    made.penalty = delta < INFINITY ? penalty_of_step(self, item) : 0;
    made.cost = delta < INFINITY ? delta + made.penalty : INFINITY;
    return made;
}

static void give_up(rebuilding *self, attempt *tried, list_edit *since) {
    if (!tried->is_under_way)
        return;
    model_undo(&self->search.space->evaluator);
    list_draft_take_back(&self->search.room->draft, since);
    tried->is_under_way = 0;
}

static int is_same_place(list_splice tried, list_place place) {
    return (int32_t)tried.list == place.list && tried.after == place.before;
}

/* The places are tried in turn, for as long as one could win. `best` may have been tried before. */
static attempt try_ranked(rebuilding *self, const ranking *ranked, attempt best, int is_doubted) {
    list_edit *const since = self->search.room->draft.log_end;
    const list_splice first = best.splice;
    for (int at = 0;
         at < ranked->count && (at < MOST_TRIED || best.cost == INFINITY || best.penalty > 0);
         at++) {
        const candidate *each = &ranked->best[at];
        if (each->by.cost >= best.cost &&
            !(is_doubted && each->by.penalty < best.cost - ranked->least_cost))
            break;
        if (is_same_place(first, each->place))
            continue;
        give_up(self, &best, since);
        attempt tried = try_place(self, ranked->who.item, each->place);
        if (tried.cost < best.cost || best.splice.first == NO_ITEM)
            best = tried;
        else
            give_up(self, &tried, since);
    }
    return best;
}

static const attempt NO_ATTEMPT = {{NO_ITEM, NO_ITEM, NO_ITEM, INT32_MAX, 0}, .cost = INFINITY};

/* While the objective is not finite, a step is judged by how many more nodes it leaves so. */
static attempt try_blindly(rebuilding *self, int32_t item, list_place place) {
    const model_evaluator *evaluator = &self->search.space->evaluator;
    attempt made = {rebuilding_splice(self, item, place.list, place.before), .is_under_way = 1};
    make(self, &made.splice, 1, INFINITY);
    for (const model_entry *entry = evaluator->log; entry < evaluator->log_end; entry++)
        made.cost +=
            !isfinite(evaluator->present.values[entry->id].value) - !isfinite(entry->value);
    made.cost = model_cycles(evaluator)
                    ? INFINITY
                    : made.cost + penalty_of_step(self, item) / self->search.level;
    return made;
}

/* A last resort, where the estimates know nothing of what is forbidden: the best of each list's
 * last place that is allowed. */
static attempt try_every_list(rebuilding *self, const ranking *ranked, attempt best) {
    const list_search *search = &self->search;
    list_edit *const since = search->room->draft.log_end;
    const int32_t item = ranked->who.item, k = search->shape.k;
    for (int32_t step = 0, first = (int32_t)lam_below(search->rng, (uint32_t)k); step < k; step++) {
        list_place place = {(first + step) % k, NO_ITEM, NO_ITEM};
        if (list_is_barred(search, item, place.list) ||
            (ranked->only_list >= 0 && place.list != ranked->only_list))
            continue;
        for (place.before = list_get(search, LIST_LAST, place.list);; place.after = place.before,
            place.before = list_get(search, LIST_PREVIOUS, place.before)) {
            attempt tried = NO_ATTEMPT;
            if (list_fits(search, &ranked->who, place))
                tried = (isfinite(self->delta) ? try_place : try_blindly)(self, item, place);
            give_up(self, &tried, since);
            best = tried.cost < best.cost ? tried : best;
            if (tried.cost < INFINITY || place.before == NO_ITEM)
                break;
        }
    }
    return best;
}

/* A chain's estimates are all off by the same amount, which the first try shows. */
static attempt find_place_of_chain(rebuilding *self, ranking *ranked) {
    list_edit *const since = self->search.room->draft.log_end;
    list_survey(&self->search, ranked, MOST_RANKED);
    if (!ranked->count)
        return NO_ATTEMPT;
    attempt best = try_place(self, ranked->who.item, ranked->best[0].place);
    give_up(self, &best, since);
    const estimate expected = ranked->best[0].by;
    const double error = (best.cost - best.penalty) - (expected.cost - expected.penalty);
    for (int at = 0; at < ranked->count && isfinite(error); at++)
        ranked->best[at].by.cost += error;
    return try_ranked(self, ranked, best, 0);
}

/* Mostly the first estimate is right, and no other place need even be ranked. */
static attempt find_place_of_item(rebuilding *self, ranking *ranked, int32_t partner) {
    list_edit *const since = self->search.room->draft.log_end;
    if (partner == NO_ITEM)
        list_survey(&self->search, ranked, 1);
    else
        list_survey_with_partner(&self->search, ranked, partner);
    if (!ranked->count)
        return NO_ATTEMPT;
    const estimate expected = ranked->best[0].by;
    attempt best = try_place(self, ranked->who.item, ranked->best[0].place);
    const int32_t list_class = self->search.guide->class_of[ranked->best[0].place.list];
    const double alone = list_arc_of(&self->search, list_class, ranked->who.item, NO_ITEM, 0)->cost;
    const double rounding = ESTIMATE_ROUNDING * (fabs(alone) + fabs(expected.cost));
    const double error = (best.cost - best.penalty) - (expected.cost - expected.penalty);
    if (!self->is_first) /* the heavy weights leave no digits for the objective */
        *self->doubt += DOUBT_RATE * (!(fabs(error) <= rounding) - *self->doubt);
    const int is_doubted = *self->doubt > MOST_DOUBT;
    if (best.cost <= expected.cost + rounding && !is_doubted)
        return best;
    give_up(self, &best, since);
    if (partner == NO_ITEM)
        list_survey(&self->search, ranked, MOST_RANKED);
    else if (best.cost < INFINITY && best.penalty <= expected.penalty + rounding)
        return best;
    best = try_ranked(self, ranked, best, is_doubted);
    /* Whatever ties the two together is most likely met where they lie side by side. */
    if (ranked->only_behind != NO_ITEM && best.penalty > 0 &&
        chains_is_single(&self->search.guide->chains, ranked->only_behind)) {
        give_up(self, &best, since);
        ranked->count = 1;
        ranked->best[0] =
            (candidate){{-INFINITY, 0, 0}, {ranked->only_list, ranked->only_behind, NO_ITEM}};
        best = try_ranked(self, ranked, best, 0);
    }
    return best;
}

static attempt find_place(rebuilding *self, ranking *ranked, int32_t partner) {
    list_edit *const since = self->search.room->draft.log_end;
    attempt best = NO_ATTEMPT;
    if (!self->is_first || isfinite(self->delta))
        best = ranked->who.item == ranked->who.last ? find_place_of_item(self, ranked, partner)
                                                    : find_place_of_chain(self, ranked);
    if (best.cost < INFINITY || !self->is_first)
        return best;
    give_up(self, &best, since);
    return try_every_list(self, ranked, best);
}

static attempt put_back(rebuilding *self, int32_t item, int32_t leader, double most_worth) {
    list_search *search = &self->search;
    const list_guide *guide = search->guide;
    list_edit *const since = search->room->draft.log_end;
    ranking ranked;
    list_visit(search, item, &ranked.who);
    ranked.open = &self->open, ranked.is_thorough = self->is_first;
    ranked.blinks = lam_bits(search->rng) | 1;
    ranked.least_cost = list_least_cost(search, item) - ranked.who.cost_now;
    if (chains_is_anchored(&guide->chains, item))
        leader = NO_ITEM;
    ranked.only_list = leader == NO_ITEM ? -1 : list_get(search, LIST_HOLDER, leader);
    ranked.only_behind = guide->goes_second[item] ? leader : NO_ITEM;
    const int32_t partner = guide->partners[item];
    const int has_partner =
        leader == NO_ITEM && guide->goes_second[partner] && *rebuilding_is_lifted(self, partner);
    attempt best = ranked.only_list == search->shape.k
                       ? NO_ATTEMPT
                       : find_place(self, &ranked, has_partner ? partner : NO_ITEM);
    *rebuilding_is_lifted(self, item) = 0;
    const int may_stay_out = search->shape.is_optional && item == ranked.who.last;
    if (may_stay_out && (best.splice.first == NO_ITEM || best.cost > most_worth)) {
        give_up(self, &best, since);
        return (attempt){list_splice_of(item, item, search->shape.k, NO_ITEM), .cost = 0};
    }
    if (best.splice.first == NO_ITEM) {
        const int32_t list = list_get(search, LIST_OWNER, item) % search->shape.k;
        best.splice = rebuilding_splice(self, item, list, list_get(search, LIST_LAST, list));
    }
    if (best.is_under_way && best.cost < INFINITY) {
        keep(self, best.direct);
    } else {
        give_up(self, &best, since);
        rebuilding_step(self, &best.splice, 1);
    }
    self->penalty += best.penalty;
    const int32_t list = (int32_t)best.splice.list;
    if (list_get(search, LIST_FIRST, list) == list_get(search, LIST_LAST, list))
        rebuilding_open_empty_lists(self);
    return best;
}

/* One of the item's ring that is in its place already; or else the one that goes in first. */
static int32_t leader_of(const rebuilding *self, int32_t item) {
    const list_guide *guide = self->search.guide;
    for (int32_t each = guide->partners[item]; each != item; each = guide->partners[each])
        if (!*rebuilding_is_lifted(self, each))
            return each;
    return guide->goes_second[item] ? guide->partners[item] : item;
}

uint32_t rebuilding_put_back(rebuilding *self, int32_t item, int is_forced, list_splice *splices) {
    const list_guide *guide = self->search.guide;
    const int32_t leader = leader_of(self, item), k = self->search.shape.k;
    /* At first, only a penalty keeps an item out. */
    double most_worth = self->is_first ? sqrt(self->search.level) : is_forced ? DBL_MAX : 0;
    uint32_t count = 0;
    double cost = 0;
    const double penalty = self->penalty;
    item = leader;
    do
        if (list_is_barred(&self->search, item, k) || !*rebuilding_is_lifted(self, item) ||
            list_end_of_chain(&self->search, LIST_NEXT, item) != item)
            most_worth = INFINITY;
    while ((item = guide->partners[item]) != leader);
    const int is_alone = guide->partners[leader] == leader;
    do {
        if (!*rebuilding_is_lifted(self, item))
            continue;
        const attempt made = put_back(self, item, item == leader ? NO_ITEM : leader,
                                      is_alone ? most_worth : INFINITY);
        splices[count++] = made.splice, cost += made.cost;
    } while ((item = guide->partners[item]) != leader);
    if (self->search.shape.is_optional && cost > most_worth) {
        for (uint32_t at = 0; at < count; at++)
            splices[at].list = (uint32_t)k & INT32_MAX;
        rebuilding_step(self, splices, count);
        self->penalty = penalty;
    }
    return count;
}
