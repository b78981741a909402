/* Searches of a problem's graph: for clusters by the weights, or by the agreement of states. */
#include <stdlib.h>

#include "constants.h"
#include "contraction.h"

/* The variable that i follows, or LAM_FIXED if it follows its field, or itself. Sets whether it
 * is opposed to that, or high. */
static uint32_t leader_of(const quadratic *problem, uint32_t i, uint8_t *opposed) {
    double heaviest = lam_spin_field(problem, i) / lam_spin_share(problem), others = 0;
    uint32_t leader = LAM_FIXED;
    for (int64_t k = problem->starts[i]; k < problem->starts[i + 1]; k++) {
        const double weight = problem->couplings[k];
        others += lam__min(fabs(weight), fabs(heaviest));
        if (fabs(weight) > fabs(heaviest)) {
            heaviest = weight;
            leader = (uint32_t)problem->columns[k];
        }
    }
    *opposed = leader == LAM_FIXED ? heaviest < 0 : heaviest > 0;
    return fabs(heaviest) >= others ? leader : i;
}

/* All variables may follow their leaders at once: one that joins a cluster brings it no more
 * weight than it hides. */
static void follow_leaders(const quadratic *problem, lam_clusters *found, uint32_t *trail) {
    const uint32_t unseen = LAM_FIXED - 1, on_trail = LAM_FIXED - 2;
    uint32_t *cluster = found->cluster;
    uint8_t *reference = found->reference;
    found->n = problem->n;
    found->count = 0;
    for (uint32_t i = 0; i < problem->n; i++)
        cluster[i] = unseen;
    for (uint32_t first = 0; first < problem->n; first++) {
        uint32_t length = 0, next = first;
        while (next != LAM_FIXED && cluster[next] == unseen) {
            cluster[trail[length++] = next] = on_trail;
            next = leader_of(problem, next, &reference[next]);
        }
        if (next != LAM_FIXED && cluster[next] == on_trail) { /* then the last one leads */
            next = trail[--length];
            cluster[next] = found->count++;
            reference[next] = 0;
        }
        for (; length; next = trail[length]) {
            const uint32_t i = trail[--length];
            cluster[i] = next == LAM_FIXED ? LAM_FIXED : cluster[next];
            reference[i] ^= next == LAM_FIXED ? 0 : reference[next];
        }
    }
}

int lam_reduce(lam_contraction *self) {
    lam_clusters found;
    uint32_t *trail = malloc(((size_t)self->problem.n + 1) * sizeof *trail);
    int has_memory = lam_clusters_create(&found, self->problem.n) && trail;
    while (has_memory) {
        follow_leaders(&self->problem, &found, trail);
        if (found.count >= (1 - LEAST_REDUCTION) * found.n)
            break;
        has_memory = lam_contract(self, &found);
    }
    free(trail);
    lam_clusters_destroy(&found);
    return has_memory;
}

/* The largest cluster is fixed, which keeps the weights small. */
static void find_agreement(const quadratic *problem, const uint32_t *differences,
                           lam_clusters *found, uint32_t *queue) {
    uint32_t *cluster = found->cluster, count = 0, largest = 0, largest_size = 0;
    memset(cluster, 0xff, problem->n * sizeof *cluster);
    for (uint32_t first = 0; first < problem->n; first++) {
        if (cluster[first] != LAM_FIXED)
            continue;
        uint32_t size = 1;
        cluster[queue[0] = first] = count;
        for (uint32_t at = 0; at < size; at++) {
            const int64_t end = problem->starts[queue[at] + 1];
            for (int64_t k = problem->starts[queue[at]]; k < end; k++) {
                const uint32_t other = (uint32_t)problem->columns[k];
                if ((differences[other] == differences[first]) & (cluster[other] == LAM_FIXED) &
                    (problem->couplings[k] != 0))
                    cluster[queue[size++] = other] = count;
            }
        }
        if (size > largest_size) {
            largest = count;
            largest_size = size;
        }
        count++;
    }
    for (uint32_t i = 0; i < problem->n; i++)
        cluster[i] = cluster[i] == largest ? LAM_FIXED : cluster[i] - (cluster[i] > largest);
    found->count = count - (count > 0);
}

int lam_contract_agreement(lam_contraction *self, const uint8_t *reference,
                           const uint32_t *differences) {
    lam_clusters found;
    uint32_t *queue = malloc(((size_t)self->problem.n + 1) * sizeof *queue);
    int has_memory = lam_clusters_create(&found, self->problem.n) && queue;
    if (has_memory) {
        find_agreement(&self->problem, differences, &found, queue);
        memcpy(found.reference, reference, found.n);
        has_memory = lam_contract(self, &found);
    }
    free(queue);
    lam_clusters_destroy(&found);
    return has_memory;
}

uint32_t lam_widest_front(const quadratic *problem) {
    uint32_t *queue = calloc((size_t)problem->n + 1, sizeof *queue + 1), widest = 0;
    if (!queue)
        return problem->n;
    uint8_t *seen = (uint8_t *)(queue + problem->n + 1);
    for (uint32_t first = 0, at = 0, size = 0; first < problem->n; first++) {
        if (!seen[first])
            seen[queue[size++] = first] = 1;
        for (uint32_t front_end = at; at < size; at++) {
            if (at == front_end) {
                widest = size - at > widest ? size - at : widest;
                front_end = size;
            }
            for (int64_t k = problem->starts[queue[at]]; k < problem->starts[queue[at] + 1]; k++) {
                const uint32_t other = queue[size] = (uint32_t)problem->columns[k];
                size += !seen[other];
                seen[other] = 1;
            }
        }
    }
    free(queue);
    return widest;
}
