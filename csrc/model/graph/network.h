/* A node whose entries are the lengths of longest paths, as the search may see it.
 *
 * A vertex's head is the most that any of its reads makes of the source's head. Its tail is the
 * longest way on from there to an end, so head + tail is the longest path through it. */
#ifndef LAM_MODEL_NETWORK_H
#define LAM_MODEL_NETWORK_H

#include "lamanneal.h"

typedef struct network_read {
    double first, second; /* added one after the other, which rounds as the statement does */
    int32_t source, reader;
} network_read;

/* Of a read, among those of the same source; -1 if there is none. */
typedef struct network_link {
    int32_t next, previous;
} network_link;

typedef struct model_network {
    int32_t origin; /* the vertex whose head is 0 */
    int32_t peak;   /* the vertex that is a maximum over the others, or -1 */
    const int32_t *read_starts, *first_read_of;
    const network_read *reads;
    const network_link *links;
    const uint8_t *is_fixed; /* by read: whether it always has the same source */
    const double *heads, *tails;
    const double *ends; /* the least tail of each vertex: 0 at the peak, or minus a deadline */
} model_network;

LAM__INLINE double network_length(const network_read *read) {
    return read->first + read->second;
}

LAM__INLINE double network_arrival(const double *heads, const network_read *read) {
    return heads[read->source] + read->first + read->second;
}

#endif
