/* Writes out the problem of some clusters. */
#include "contraction.h"

#include <stdlib.h>

/* Each coupling of two clusters, once: in the row of the earlier. Summed so, it has the same last
 * digit from both sides. */
typedef struct triangle {
    int64_t *starts;
    uint32_t *columns;
    double *couplings, *linear, offset;
} triangle;

static double spin_constant(const quadratic *problem) {
    double linear = 0, couplings = 0;
    for (uint32_t i = 0; problem->form != QUADRATIC_SPINS && i < problem->n; i++) {
        linear += problem->linear[i];
        couplings += quadratic_row_sum(problem, i);
    }
    return problem->offset + linear / 2 + couplings / (problem->form == QUADRATIC_CUT ? -4 : 8);
}

/* The fixed variables count as one more cluster, the last. */
static uint32_t cluster_of(const lam_clusters *clusters, uint32_t i) {
    return clusters->cluster[i] < clusters->count ? clusters->cluster[i] : clusters->count;
}

/* Lists the variables by cluster, and where each cluster's list ends. */
static void sort_members(const lam_clusters *clusters, uint32_t *members, uint32_t *ends) {
    for (uint32_t i = 0; i < clusters->n; i++)
        ends[cluster_of(clusters, i) + 1]++;
    for (uint32_t c = 1; c <= clusters->count; c++)
        ends[c] += ends[c - 1];
    for (uint32_t i = 0; i < clusters->n; i++)
        members[ends[cluster_of(clusters, i)]++] = i;
}

/* `sums` is zero before and after. A row's entry for its own cluster adds to the offset, and that
 * for the fixed one, whose spin is -1, to the field. */
static void sum_couplings(triangle *small, const quadratic *whole, const lam_clusters *clusters,
                          const uint32_t *members, const uint32_t *ends, double *sums) {
    const uint32_t count = clusters->count;
    const uint8_t *reference = clusters->reference;
    small->offset = spin_constant(whole);
    small->starts[0] = 0;
    for (uint32_t c = 0, at = 0; c <= count; c++) {
        int64_t listed = small->starts[c], kept = listed;
        double field = 0, inside = 0;
        for (; at < ends[c]; at++) {
            const uint32_t i = members[at];
            field += (1 - 2 * reference[i]) * lam_spin_field(whole, i);
            for (int64_t k = whole->starts[i]; k < whole->starts[i + 1]; k++) {
                const uint32_t j = (uint32_t)whole->columns[k], other = cluster_of(clusters, j);
                const double weight = (1 - 2 * (reference[i] ^ reference[j])) * whole->couplings[k];
                inside += (other == c) * weight;
                if (other > c && weight != 0) {
                    small->columns[listed] = other;
                    listed += sums[other] == 0;
                    sums[other] += weight;
                }
            }
        }
        small->offset += lam_spin_share(whole) * inside / 2 - (c == count ? field : 0);
        small->linear[c] = field - lam_spin_share(whole) * sums[count];
        sums[count] = 0;
        for (int64_t k = kept; k < listed; k++) {
            const uint32_t other = small->columns[kept] = small->columns[k];
            small->couplings[kept] = lam_spin_share(whole) * sums[other];
            kept += sums[other] != 0;
            sums[other] = 0;
        }
        small->starts[c + 1] = kept;
    }
}

/* Returns the problem's memory, or NULL. */
static void *mirrored(quadratic *problem, const triangle *small, uint32_t n) {
    const size_t entries = 2 * (size_t)small->starts[n];
    int64_t *starts = calloc(1, ((size_t)n * 3 + 2 + entries) * 8 + (entries + n) * 4);
    if (!starts)
        return NULL;
    double *linear = (double *)(starts + n + 2), *base = linear + n, *couplings = base + n;
    int32_t *columns = (int32_t *)(couplings + entries);
    for (int64_t k = 0; k < small->starts[n]; k++)
        starts[small->columns[k] + 2]++;
    for (uint32_t c = 0; c < n; c++)
        starts[c + 2] += starts[c + 1] + small->starts[c + 1] - small->starts[c];
    for (uint32_t c = 0; c < n; c++)
        for (int64_t k = small->starts[c]; k < small->starts[c + 1]; k++) {
            const int64_t here = starts[c + 1]++, there = starts[small->columns[k] + 1]++;
            columns[here] = (int32_t)small->columns[k];
            columns[there] = (int32_t)c;
            couplings[here] = couplings[there] = small->couplings[k];
        }
    memcpy(linear, small->linear, n * sizeof *linear);
    *problem = (quadratic){.form = QUADRATIC_SPINS,
                           .n = n,
                           .starts = starts,
                           .columns = columns,
                           .couplings = couplings,
                           .linear = linear,
                           .offset = small->offset};
    quadratic_complete(problem, base, (uint32_t *)(columns + entries));
    return starts;
}

/* Replaces the problem, and returns the new one's memory; or returns NULL. */
static void *contracted(quadratic *problem, const lam_clusters *clusters) {
    const size_t rows = (size_t)clusters->count + 2;
    const size_t most = (size_t)problem->starts[problem->n] / 2 + 1;
    double *sums = calloc(1, (3 * rows + most) * 8 + (most + rows + problem->n) * 4);
    if (!sums)
        return NULL;
    triangle small = {.linear = sums + rows, .couplings = sums + 2 * rows};
    small.starts = (int64_t *)(small.couplings + most);
    small.columns = (uint32_t *)(small.starts + rows);
    uint32_t *ends = small.columns + most, *members = ends + rows;
    sort_members(clusters, members, ends);
    sum_couplings(&small, problem, clusters, members, ends, sums);
    void *memory = mirrored(problem, &small, clusters->count);
    free(sums);
    return memory;
}

int lam_contract(lam_contraction *self, const lam_clusters *further) {
    void *memory = contracted(&self->problem, further);
    if (!memory)
        return 0;
    free(self->memory);
    self->memory = memory;
    lam_clusters *clusters = &self->clusters;
    for (uint32_t i = 0; i < clusters->n; i++) {
        if (clusters->cluster[i] == LAM_FIXED)
            continue;
        clusters->reference[i] ^= further->reference[clusters->cluster[i]];
        clusters->cluster[i] = further->cluster[clusters->cluster[i]];
    }
    clusters->count = further->count;
    return 1;
}

int lam_clusters_create(lam_clusters *self, uint32_t n) {
    *self = (lam_clusters){n, n, calloc((size_t)n + 1, sizeof *self->cluster + 1), NULL};
    if (self->cluster)
        self->reference = (uint8_t *)(self->cluster + n);
    return self->cluster != NULL;
}

void lam_clusters_destroy(lam_clusters *self) {
    free(self->cluster);
}

int lam_contraction_create(lam_contraction *self, const quadratic *whole) {
    *self = (lam_contraction){.problem = *whole};
    if (!lam_clusters_create(&self->clusters, whole->n))
        return 0;
    for (uint32_t i = 0; i < whole->n; i++)
        self->clusters.cluster[i] = i;
    return 1;
}

void lam_contraction_destroy(lam_contraction *self) {
    lam_clusters_destroy(&self->clusters);
    free(self->memory);
    *self = (lam_contraction){0};
}

void lam_expand(const lam_contraction *self, const uint8_t *small, uint8_t *whole) {
    const lam_clusters clusters = self->clusters;
    for (uint32_t i = 0; i < clusters.n; i++)
        whole[i] = clusters.reference[i] ^
                   (clusters.cluster[i] == LAM_FIXED ? 0 : small[clusters.cluster[i]]);
}

void lam_project(const lam_contraction *self, const uint8_t *whole, uint8_t *small) {
    const lam_clusters clusters = self->clusters;
    for (uint32_t i = 0; i < clusters.n; i++)
        if (clusters.cluster[i] != LAM_FIXED)
            small[clusters.cluster[i]] = whole[i] ^ clusters.reference[i];
}
