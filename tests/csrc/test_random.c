/* The draws have their true distributions. Seeds are fixed, and limits are five deviations. */
#include "harness.h"

enum { BINS = 200, TAIL_BINS = 8, DRAWS = 8000000 };
static lam_rng rng;

static void check_count(double count, double expected) {
    CHECK(fabs(count - expected) < 5 * sqrt(expected));
}

static void check_even(const long *counts, int bins) {
    double total = 0, chi_square = 0;
    for (int i = 0; i < bins; i++)
        total += counts[i];
    for (int i = 0; i < bins; i++)
        chi_square += pow(counts[i] - total / bins, 2) / (total / bins);
    /* Wilson and Hilferty: the cube root is close to normal. */
    double variance = 2.0 / (9 * (bins - 1));
    CHECK(cbrt(chi_square / (bins - 1)) < 1 - variance + 5 * sqrt(variance));
}

static int bin_of(double share, int bins) {
    CHECK(share >= 0 && share <= 1);
    return share == 1 ? bins - 1 : (int)(share * bins);
}

/* `above` is the true chance of a larger draw, so it makes true draws uniform. */
static void check_draws(const char *name, double (*draw)(lam_rng *), double (*above)(double),
                        double tail_start) {
    long counts[BINS] = {0}, tail_counts[TAIL_BINS] = {0}, in_tail = 0;
    snprintf(subject, sizeof subject, "%s", name);
    for (int i = 0; i < DRAWS; i++) {
        double x = draw(&rng);
        counts[bin_of(above(x), BINS)]++;
        if (x > tail_start) {
            in_tail++;
            tail_counts[bin_of(above(x) / above(tail_start), TAIL_BINS)]++;
        }
    }
    check_even(counts, BINS);
    check_even(tail_counts, TAIL_BINS);
    check_count(in_tail, DRAWS * above(tail_start));
}

/* Too few whole draws reach the tail to show a small fault in its shape. */
static void check_tail(double (*rest)(lam_rng *, unsigned, double), double (*above)(double),
                       double start) {
    long counts[BINS] = {0};
    for (int i = 0; i < DRAWS / 16; i++)
        counts[bin_of(above(rest(&rng, 0, start)) / above(start), BINS)]++;
    check_even(counts, BINS);
}

static double uniform_above(double x) {
    CHECK(x < 1);
    return 1 - x;
}

static double exponential_above(double x) {
    return exp(-x);
}

static double normal_above(double x) {
    return erfc(x / sqrt(2)) / 2;
}

/* Without rejection, n = 3 * 2^30 gives one residue mod 3 half the time; a modulo favours the
 * low values. */
static void check_below(uint32_t n, int bins) {
    long residues[BINS] = {0}, ranges[BINS] = {0};
    snprintf(subject, sizeof subject, "lam_below(%lu)", (unsigned long)n);
    for (int i = 0; i < 200000; i++) {
        uint32_t x = lam_below(&rng, n);
        CHECK(x < n);
        residues[x % bins]++;
        ranges[(uint64_t)x * bins / n]++;
    }
    if (bins > 1) {
        check_even(residues, bins);
        check_even(ranges, bins);
    }
}

int main(void) {
    rng = lam_seeded(5, 0, 0);
    check_draws("uniform", lam_uniform, uniform_above, 0.999);
    check_draws("exponential", lam_exponential, exponential_above, lam__exponential_edge[1]);
    check_tail(lam__exponential_rest, exponential_above, lam__exponential_edge[1]);
    check_draws("normal", lam_normal, normal_above, lam__normal_edge[1]);
    check_tail(lam__normal_rest, normal_above, lam__normal_edge[1]);
    check_below(1, 1);
    check_below(2, 2);
    check_below(197, 197);
    check_below(3u << 30, 3);
    check_below(5u << 29, 5);
    check_below(UINT32_MAX, 15);
    return 0;
}
