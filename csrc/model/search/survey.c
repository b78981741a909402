#include "survey.h"

/* The places beside so many near items are looked at, or on so many of their sides where there are
 * windows; and more while each has a penalty. */
enum { NEAR_ENOUGH = 14, SIDES_ENOUGH = 32 };
/* Without near items, whole lists are looked at until there are so many places. */
enum { ENOUGH_PLACES = 200 };
/* One place in 2^7 is passed over, or the same ruin would always lead to the same state. */
enum { BLINK_BITS = 7 };
/* Places wait until so many have come, so that their arcs are fetched from memory together. */
enum { MOST_WAITING = 32 };

typedef struct waiting_place {
    list_place place;
    double overload, certain; /* penalties; the second includes the first */
} waiting_place;

typedef struct surveying {
    const list_search *search;
    ranking *ranked;
    arc_row row;
    int wanted, free, waiting_count; /* the second counts the places that have no penalty */
    double limit, most_penalty;      /* of a place that can still be ranked */
    uint64_t number, looks;
    waiting_place waiting[MOST_WAITING];
} surveying;

LAM__INLINE void rank(surveying *self, candidate found) {
    ranking *ranked = self->ranked;
    int at = ranked->count < self->wanted ? ranked->count++ : ranked->count - 1;
    for (; at && ranked->best[at - 1].by.key > found.by.key; at--)
        ranked->best[at] = ranked->best[at - 1];
    ranked->best[at] = found;
    if (ranked->count < self->wanted)
        return;
    self->limit = ranked->best[ranked->count - 1].by.key;
    self->most_penalty = lam__min(lam__max(self->limit - ranked->least_cost, 0), DBL_MAX);
}

LAM__INLINE void use_class_of(surveying *self, int32_t list) {
    if (LAM__RARELY(self->search->class_of[list] != self->row.list_class))
        self->row = list_row_of(self->search, self->search->class_of[list], self->row.item);
}

static void rank_waiting(surveying *self) {
    const list_search *search = self->search;
    const waiting_place *const end = self->waiting + self->waiting_count;
    for (const waiting_place *each = self->waiting; each < end; each++) {
        if (each->certain > self->most_penalty)
            continue;
        use_class_of(self, each->place.list);
        const estimate found = list_estimate(search, &self->ranked->who, &self->row, each->place,
                                             each->overload, self->limit, NULL);
        const int is_ranked = found.key < self->limit;
        self->free += found.penalty <= 0 && (is_ranked || !search->timeline_count);
        if (is_ranked)
            rank(self, (candidate){found, each->place});
    }
    self->waiting_count = 0;
}

LAM__INLINE void fetch(const arc_row *row, int32_t other, int is_outward) {
#ifdef __GNUC__
    __builtin_prefetch(arc_slot(row, arc_key(row, other, is_outward)));
#else
    (void)row, (void)other, (void)is_outward;
#endif
}

LAM__INLINE void consider(surveying *self, list_place place, double overload) {
    const ranking *ranked = self->ranked;
    place_memory *known = list_memory_of(self->search, place);
    if (known->survey == self->number || !list_fits(self->search, &ranked->who, place))
        return;
    known->survey = self->number, self->looks++;
    const double certain = overload + list_least_penalty(self->search, &ranked->who, place);
    const uint64_t blink = (uint64_t)(known + 1 - self->search->places) * ranked->blinks;
    if (certain > self->most_penalty ||
        (LAM__RARELY(!(blink >> (64 - BLINK_BITS))) && ranked->count))
        return;
    use_class_of(self, place.list);
    fetch(&self->row, place.before, 0), fetch(&self->row, place.after, 1);
    self->waiting[self->waiting_count++] = (waiting_place){place, overload, certain};
    if (self->waiting_count == MOST_WAITING)
        rank_waiting(self);
}

/* Infinite for a list that is barred, or the list k. */
LAM__INLINE double overload_of(const surveying *self, int32_t list) {
    const list_search *search = self->search;
    list_memory *known = &search->room->overloads[list];
    if (known->survey != self->number) {
        const int is_barred =
            list == search->shape.k || list_is_barred(search, self->row.item, list);
        *known = (list_memory){self->number,
                               is_barred ? INFINITY : list_overload(search, self->row.item, list)};
    }
    return known->overload;
}

static void consider_list(surveying *self, int32_t list, int32_t before) {
    const double overload = overload_of(self, list);
    for (list_place place = {list, before, NO_ITEM}; overload <= self->most_penalty;
         place.before = place.after) {
        place.after = list_behind(self->search, list, place.before);
        consider(self, place, overload);
        if (place.after == NO_ITEM)
            break;
    }
    rank_waiting(self);
}

static void consider_lists(surveying *self, uint64_t enough) {
    const int32_t k = self->search->shape.k;
    const int32_t first = (int32_t)((self->ranked->blinks >> 32) % (uint32_t)k);
    for (int32_t step = 0; step < k && (self->looks < enough || !self->ranked->count); step++)
        consider_list(self, (first + step) % k, NO_ITEM);
}

static void consider_ends(surveying *self) {
    const list_search *search = self->search;
    const open_lists *open = self->ranked->open;
    for (const int32_t *list = open->lists; list < open->lists + open->count; list++) {
        const double overload = overload_of(self, *list);
        if (overload > self->most_penalty)
            continue;
        consider(self, (list_place){*list, NO_ITEM, list_get(search, LIST_FIRST, *list)}, overload);
        consider(self, (list_place){*list, list_get(search, LIST_LAST, *list), NO_ITEM}, overload);
    }
    rank_waiting(self);
}

LAM__INLINE void consider_sides(surveying *self, int32_t other, int sides) {
    const list_search *search = self->search;
    const int32_t list = list_get(search, LIST_HOLDER, other);
    const double overload = overload_of(self, list);
    if (overload > self->most_penalty)
        return;
    if (sides & SIDE_BEFORE)
        consider(self, (list_place){list, list_get(search, LIST_PREVIOUS, other), other}, overload);
    if (sides & SIDE_BEHIND)
        consider(self, (list_place){list, other, list_get(search, LIST_NEXT, other)}, overload);
}

static void consider_near(surveying *self) {
    const list_guide *guide = self->search->guide;
    const int32_t *near = list_near(guide, self->row.item), length = guide->near_length;
    const int32_t *sides = list_sides(self->search, self->row.item);
    self->free = 0;
    for (int32_t at = 0, end = sides ? SIDES_ENOUGH : NEAR_ENOUGH;
         !self->free && (sides ? sides[at] >= 0 : at < length); end += end / 2) {
        for (; sides && at < end && sides[at] >= 0; at++)
            consider_sides(self, sides[at] >> 2, sides[at]);
        for (; !sides && at < end && at < length; at++)
            consider_sides(self, near[at], SIDE_BEFORE | SIDE_BEHIND);
        rank_waiting(self);
    }
}

static void begin(surveying *self, const list_search *search, ranking *ranked, int wanted) {
    self->search = search, self->ranked = ranked, self->wanted = wanted;
    self->row = list_row_of(search, ranked->who.class_now, ranked->who.item);
    self->limit = INFINITY, self->most_penalty = DBL_MAX;
    self->number = ++search->room->surveys, self->looks = 0;
    ranked->count = self->free = self->waiting_count = 0;
}

void list_survey(const list_search *search, ranking *ranked, int wanted) {
    surveying self;
    begin(&self, search, ranked, wanted);
    const int has_near = search->guide->near_length && ranked->only_list < 0;
    if (ranked->only_list >= 0)
        consider_list(&self, ranked->only_list, ranked->only_behind);
    if (has_near)
        consider_ends(&self), consider_near(&self);
    if (has_near && ranked->is_thorough && (!ranked->count || ranked->best->by.penalty > 0))
        consider_lists(&self, UINT64_MAX);
    else if (!ranked->count)
        consider_lists(&self, ENOUGH_PLACES);
    search->space->evaluator.work += ESTIMATE_WORK * self.looks;
}

/* The leader pushes the heads of all that follow it. */
static double cost_of_partner(const list_search *search, const visitor *leader,
                              const visitor *partner, list_place place) {
    const arc_row row = list_row_of(search, search->class_of[place.list], partner->item);
    const double overload = list_overload(search, partner->item, place.list);
    double pushed[MOST_TIMELINES] = {0}, least = INFINITY;
    for (size_t t = 0; t < search->timeline_count; t++)
        pushed[t] = list_value_at(leader->along[t].heads, place.before);
    for (int32_t before = place.before, item = leader->item, after = place.after;
         item != NO_ITEM;) {
        const list_arc *arc = list_arc_of(search, row.list_class, item, before, 0);
        for (size_t t = 0; t < search->timeline_count; t++)
            pushed[t] = list_head_behind(arc, t, pushed[t], leader->along[t].bases[item]);
        const list_place behind = {place.list, item, after};
        least = lam__min(least,
                         list_estimate(search, partner, &row, behind, overload, least, pushed).key);
        search->space->evaluator.work += 2 * ESTIMATE_WORK;
        before = item, item = after;
        after = item == NO_ITEM ? NO_ITEM : list_get(search, LIST_NEXT, item);
    }
    return least;
}

void list_survey_with_partner(const list_search *search, ranking *ranked, int32_t partner) {
    visitor other;
    candidate alone[MOST_RANKED];
    surveying self;
    list_visit(search, partner, &other);
    list_survey(search, ranked, MOST_RANKED);
    const candidate *const end = alone + ranked->count;
    memcpy(alone, ranked->best, (size_t)ranked->count * sizeof *alone);
    begin(&self, search, ranked, MOST_RANKED / 3);
    const double least = lam__min(list_least_cost(search, partner) - other.cost_now, DBL_MAX);
    for (candidate *each = alone; each < end && each->by.key + least < self.limit; each++) {
        const double both =
            each->by.key + cost_of_partner(search, &ranked->who, &other, each->place);
        each->by.key = lam__min(both, DBL_MAX);
        if (each->by.key < self.limit)
            rank(&self, *each);
    }
}
