/* Keeps a recurrence's vertices in an order in which each comes after its sources, and its tails.
 *
 * The order tells of earlier moves, which a resumed run has not made, so no result depends on it.
 */
#include "recurrence.h"

void recurrence_adopt(recurrence_memory *self) {
    const recurrence *of = self->of;
    for (int32_t rank = 0; rank < of->size; rank++)
        self->rank[self->now.order[rank]] = rank, self->first_read_of[rank] = -1;
    for (int32_t read = 0; read < of->read_count; read++)
        recurrence_link(self, read, self->now.reads[read].source);
    memcpy(self->kept_values, self->now.of, (size_t)of->size * sizeof(double));
    listed_clear(&self->changed_values), listed_clear(&self->changed_reads);
    listed_clear(&self->changed_ranks), listed_clear(&self->heard), listed_clear(&self->loose);
    sorted_clear(&self->queue), sorted_clear(&self->unpublished);
    self->is_swept = 0, self->are_all_tails_stale = 1;
}

/* All that `reader` leads to, up to the rank of `source`. Returns 0 if that is among them. */
static int find_ahead(recurrence_memory *self, int32_t reader, int32_t source) {
    const int32_t limit = self->rank[source];
    listed_add(&self->ahead, reader);
    for (int32_t at = 0; at < self->ahead.count && !self->ahead.has[source]; at++)
        RECURRENCE_FOR_EACH_READ_OF(read, self, self->ahead.members[at]) {
            const int32_t next = self->now.reads[read].reader;
            if (self->rank[next] <= limit)
                listed_add(&self->ahead, next);
        }
    return !self->ahead.has[source];
}

static void find_behind(recurrence_memory *self, int32_t source, int32_t limit) {
    const int32_t *starts = self->of->read_starts;
    listed_add(&self->behind, source);
    for (int32_t at = 0; at < self->behind.count; at++) {
        const int32_t vertex = self->behind.members[at];
        for (int32_t read = starts[vertex]; read < starts[vertex + 1]; read++)
            if (self->rank[self->now.reads[read].source] > limit)
                listed_add(&self->behind, self->now.reads[read].source);
    }
}

/* Pearce and Kelly's method: the two sets keep their own orders, and share out the ranks that they
 * had, those behind first. Vertices that wait in the queue go on waiting. */
static void reorder(recurrence_memory *self) {
    int32_t *const ranks = self->now.stack, *const moved = self->now.cursor;
    int32_t count = 0, behind = 0, ahead = self->behind.count;
    while (self->ahead.count)
        sorted_add(&self->freed, self->rank[listed_pop(&self->ahead)]);
    for (int32_t at = 0; at < self->behind.count; at++)
        sorted_add(&self->freed, self->rank[self->behind.members[at]]);
    for (int32_t rank; (rank = sorted_pop(&self->freed)) >= 0;) {
        const int32_t vertex = self->now.order[ranks[count++] = rank];
        if (listed_add(&self->changed_ranks, vertex))
            self->kept_ranks[vertex] = rank;
        moved[self->behind.has[vertex] ? behind++ : ahead++] =
            sorted_remove(&self->queue, rank) ? ~vertex : vertex;
    }
    listed_clear(&self->behind);
    for (int32_t at = 0; at < count; at++) {
        const int32_t vertex = moved[at] < 0 ? ~moved[at] : moved[at];
        self->now.order[self->rank[vertex] = ranks[at]] = vertex;
        if (moved[at] < 0)
            sorted_add(&self->queue, ranks[at]);
    }
}

int recurrence_attach(recurrence_memory *self, int32_t read, int32_t source) {
    const int32_t reader = self->now.reads[read].reader;
    if (self->rank[source] >= self->rank[reader]) {
        if (!find_ahead(self, reader, source)) {
            listed_clear(&self->ahead);
            return 0;
        }
        find_behind(self, source, self->rank[reader]);
        reorder(self);
    }
    recurrence_link(self, read, source);
    return 1;
}

void recurrence_restore_order(recurrence_memory *self) {
    while (self->changed_reads.count) {
        const int32_t read = listed_pop(&self->changed_reads);
        if (self->now.reads[read].source != self->kept_reads[read].source) {
            recurrence_unlink(self, read);
            recurrence_link(self, read, self->kept_reads[read].source);
        }
        self->now.reads[read] = self->kept_reads[read];
    }
    while (self->changed_ranks.count) {
        const int32_t vertex = listed_pop(&self->changed_ranks);
        self->now.order[self->rank[vertex] = self->kept_ranks[vertex]] = vertex;
    }
}

static void sweep_tails(recurrence_memory *self) {
    const recurrence *of = self->of;
    double *const tails = memcpy(self->tails, of->ends, (size_t)of->size * sizeof *tails);
    for (int32_t rank = of->size; --rank;) {
        const int32_t vertex = self->now.order[rank];
        const network_read *read = self->now.reads + of->read_starts[vertex];
        const network_read *const end = self->now.reads + of->read_starts[vertex + 1];
        for (const double tail = tails[vertex]; read < end; read++)
            tails[read->source] = lam__max(tails[read->source], network_length(read) + tail);
    }
    listed_clear(&self->stale_tails);
    self->are_all_tails_stale = 0;
}

/* The queue counts ranks from the back here. */
void recurrence_renew_tails(recurrence_memory *self) {
    const recurrence *of = self->of;
    const int32_t last = of->size - 1;
    if (self->are_all_tails_stale || (self->stale_tails.count && recurrence_is_dense(self)))
        sweep_tails(self);
    while (self->stale_tails.count)
        sorted_add(&self->queue, last - self->rank[listed_pop(&self->stale_tails)]);
    for (int32_t place; (place = sorted_pop(&self->queue)) >= 0 && place < last;) {
        const int32_t vertex = self->now.order[last - place];
        double tail = of->ends[vertex];
        RECURRENCE_FOR_EACH_READ_OF(read, self, vertex) {
            const network_read *each = &self->now.reads[read];
            tail = lam__max(tail, network_length(each) + self->tails[each->reader]);
        }
        if (tail == self->tails[vertex])
            continue;
        self->tails[vertex] = tail;
        for (int32_t read = of->read_starts[vertex]; read < of->read_starts[vertex + 1]; read++)
            sorted_add(&self->queue, last - self->rank[self->now.reads[read].source]);
    }
}
