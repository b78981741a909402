/* What the files of a recurrence share.
 *
 * A recurrence is a graph of its own, whose vertices read each other. Which vertex a read has for
 * its source may depend on the state, so the order of the vertices is kept up to date along with
 * their values. The node's own value is 1 if there is a cycle, and its entries follow it as nodes.
 *
 * There are two forms. In a formula each vertex is one step of the user's function, and the node's
 * terms are the values of the first vertices. In longest paths each vertex is an entry, and the
 * terms are each read's source and two lengths. lamanneal/_model/recurrence makes both. */
#ifndef LAM_MODEL_RECURRENCE_H
#define LAM_MODEL_RECURRENCE_H

#include "model/graph/sets.h"
#include "table.h"

enum { TERMS_A_READ = 3 };
/* A vertex takes about this many times as long in a queue as in a pass over all. */
enum { QUEUE_COST = 12 };

typedef struct recurrence {
    size_t node, first_entry, arrays; /* the last is its place among an evaluation's */
    int32_t size, read_count, origin, peak;
    const int32_t *read_starts, *inputs;
    size_t input_count;
    const int32_t *outputs; /* by entry: its vertex, in rising order */
    size_t output_count;
    int32_t *entry_of;     /* by vertex: the node of its entry, if anything reads that; or -1 */
    int32_t *used_outputs; /* those vertices */
    size_t used_count;

    /* Of longest paths. Shortest ones have the sign -1. */
    double sign;
    const double *ends;
    uint8_t *is_fixed;

    /* Of a formula; `op` is NULL otherwise. The second read of a choice has one of its options. */
    const uint8_t *op;
    const int32_t *sources, *options, *option_spans; /* spans: a start and a count by vertex */
    const double *weights, *numbers, *tables;        /* numbers: a constant, or a table's shift */
    double last_in_tables;
    int chooses_by_entries; /* whether any choice depends on the entries themselves */
} recurrence;

typedef struct recurrences {
    recurrence *all;
    size_t count;
} recurrences;

/* What an evaluation holds. */
typedef struct recurrence_values {
    double *of;
    network_read *reads;
    int32_t *order, *stack, *cursor;
} recurrence_values;

/* What an evaluator holds beside that. Each set lists where the present differs from the kept. */
typedef struct recurrence_memory {
    const recurrence *of;
    recurrence_values now;
    int32_t *rank, *first_read_of;
    network_link *links;
    double *kept_values;
    network_read *kept_reads;
    int32_t *kept_ranks;
    listed_set changed_values, changed_reads, changed_ranks;

    listed_set heard, loose;       /* inputs that have changed; and reads that await their source */
    sorted_set queue, unpublished; /* of ranks, and of vertices */
    listed_set ahead, behind;      /* for mending the order */
    sorted_set freed;
    double density; /* a running mean of the share of the vertices that a proposal changes */
    int is_swept;   /* any value may have changed */
    int is_lost;    /* nothing here can be trusted */
    int was_rebuilt;

    double *tails;
    listed_set stale_tails;
    int are_all_tails_stale;
    model_network network;
} recurrence_memory;

/* recurrence_create.c */
void *recurrence_create(model_program *, lam_setup *);
void recurrence_settle(model_program *);
void *recurrence_place(const model_program *, model_arena *, size_t rounds);

/* recurrence_check.c */
void recurrence_validate(const recurrence_memory *, const model_value *, model_flaw *);

/* recurrence_values.c */
recurrence_values recurrence_values_at(const recurrence *, model_arena *);
/* Works out all from the inputs, and returns how many reads close a cycle. */
int32_t recurrence_solve(const recurrence *, const model_value *, recurrence_values);
/* Of a formula's vertex. */
double recurrence_step(const recurrence *, const recurrence_values *, int32_t vertex);
/* The source that a choice must have for its second read. */
int32_t recurrence_choose(const recurrence *, const recurrence_values *, int32_t vertex);
void recurrence_reverse(const recurrence *, recurrence_values, model_slopes *);

/* recurrence_order.c */
/* Brings the memory into line with values that were solved from scratch. */
void recurrence_adopt(recurrence_memory *);
/* Gives a read a source, and mends the order. Returns 0 if that would close a cycle. */
int recurrence_attach(recurrence_memory *, int32_t read, int32_t source);
void recurrence_restore_order(recurrence_memory *);
void recurrence_renew_tails(recurrence_memory *);

/* Whether a pass over all vertices, and over the entries that are read, is quicker than a queue. */
LAM__INLINE int recurrence_is_dense(const recurrence_memory *self) {
    const double size = self->of->size;
    return QUEUE_COST * self->density * size > size + 2 * (double)self->of->used_count;
}

LAM__INLINE int recurrence_is_choice(const recurrence *self, int32_t vertex) {
    return self->op[vertex] == OP_WHERE || self->op[vertex] == OP_GATHER;
}

LAM__INLINE double recurrence_longest(const recurrence *self, const recurrence_values *values,
                                      int32_t vertex) {
    const network_read *read = values->reads + self->read_starts[vertex];
    const network_read *const end = values->reads + self->read_starts[vertex + 1];
    if (end - read == 2)
        return lam__max(network_arrival(values->of, read), network_arrival(values->of, read + 1));
    double longest = -INFINITY;
    for (; read < end; read++)
        longest = lam__max(longest, network_arrival(values->of, read));
    return longest;
}

/* Of longest paths: a read as its terms have it. */
LAM__INLINE network_read recurrence_read(const recurrence *self, const model_value *values,
                                         int32_t read, int32_t reader) {
    const int32_t *terms = self->inputs + TERMS_A_READ * (size_t)read;
    return (network_read){self->sign * values[terms[1]].value, self->sign * values[terms[2]].value,
                          (int32_t)model_place(values[terms[0]].value, self->origin), reader};
}

LAM__INLINE void recurrence_log_read(recurrence_memory *self, int32_t read) {
    if (listed_add(&self->changed_reads, read))
        self->kept_reads[read] = self->now.reads[read];
}

/* The origin never changes, so its reads are in no list. */
LAM__INLINE void recurrence_link(recurrence_memory *self, int32_t read, int32_t source) {
    self->now.reads[read].source = source;
    if (source == self->of->origin)
        return;
    const int32_t next = self->first_read_of[source];
    self->links[read] = (network_link){next, -1};
    self->first_read_of[source] = self->links[next].previous = read;
}

LAM__INLINE void recurrence_unlink(recurrence_memory *self, int32_t read) {
    const int32_t source = self->now.reads[read].source;
    if (source == self->of->origin)
        return;
    const network_link link = self->links[read];
    *(link.previous < 0 ? &self->first_read_of[source] : &self->links[link.previous].next) =
        link.next;
    self->links[link.next].previous = link.previous;
    self->now.reads[read].source = self->of->origin;
}

#define RECURRENCE_FOR_EACH_READ_OF(read, self, vertex)                                            \
    for (int32_t read = (self)->first_read_of[vertex]; read >= 0; read = (self)->links[read].next)

#endif
