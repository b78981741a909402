/* The baseline: the Self-Tuning Lam as one would first write it in C. The problem is reached
 * through callbacks, acceptance calls exp(), and normal steps come from Box-Muller. A tour's move
 * has the usual difference of four edges, and is made only if it is accepted. The two small
 * problems make their move, work out the whole cost, and undo a rejected move. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#define PI 3.14159265358979323846
enum { BITS = 256, CITIES = 1000 };

static uint64_t splitmix_state;

static double uniform(void) {
    uint64_t z = splitmix_state += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return (double)((z ^ (z >> 31)) >> 11) / 9007199254740992.0;
}

typedef struct problem {
    void *state, *best;
    size_t size;
    double (*cost)(void);
    double (*propose)(double cost); /* returns the neighbour's cost */
    void (*accept)(void), (*reject)(void);
} problem;

/* Not static, so that the callbacks stay callbacks. For at least 10,000 iterations. */
__attribute__((noinline)) double anneal(const problem *p, int64_t n) {
    int64_t tuning = n / 1000, changed = 0, not_uphill = 0;
    double cost = p->cost(), best = cost, sum = 0;
    double temperature = 0, beta = 0, alpha = fmin(2 / (0.01 * (double)n + 1), 0.2);
    double rate = 0.44 + 0.56 * pow(560, -0.001 / 0.15), excess = rate - 0.44, target = rate;
    double m1 = pow(560, -1 / (0.15 * (double)n)), m2 = pow(440, -1 / (0.35 * (double)n));
    memcpy(p->best, p->state, p->size);
    for (int64_t i = 1; i <= n; i++) {
        double next = p->propose(cost), delta = next - cost;
        int accepted = i <= tuning || delta <= 0 || uniform() < exp(-delta / temperature);
        void (*finish)(void) = accepted ? p->accept : p->reject;
        if (finish)
            finish();
        if (accepted)
            cost = next;
        if (cost < best) {
            best = cost;
            memcpy(p->best, p->state, p->size);
        }
        if (i > tuning) {
            rate = (1 - alpha) * rate + (accepted ? alpha : 0);
            if (i <= 0.15 * (double)n)
                target = 0.44 + (excess *= m1);
            else
                target = i <= 0.65 * (double)n ? 0.44 : target * m2;
            temperature = rate > target ? temperature * beta : temperature / beta;
            continue;
        }
        sum += fabs(delta);
        changed += delta != 0;
        not_uphill += delta <= 0;
        if (i == tuning) {
            double gamma = (double)not_uphill / (double)tuning;
            double later = 0.44 + 0.56 * pow(560, -0.002 / 0.15);
            double first = log((rate - gamma) / (1 - gamma));
            temperature = -sum / (double)changed / first;
            beta = pow(first / log((later - gamma) / (1 - gamma)), 1 / (double)tuning);
        }
    }
    return best;
}

/* Bits are packed into words, the quickest way to count them all. */
static uint64_t words[BITS / 64], best_words[BITS / 64];
static int flipped;

static double trap_cost(void) {
    int ones = 0, z = 3 * BITS / 4;
    for (int i = 0; i < BITS / 64; i++)
        ones += __builtin_popcountll(words[i]);
    double f = ones <= z ? 8.0 * BITS * (z - ones) / z : 10.0 * BITS * (ones - z) / (BITS - z);
    return 10 * BITS - f;
}

static void flip_again(void) {
    words[flipped / 64] ^= (uint64_t)1 << flipped % 64;
}

static double flip(double cost) {
    (void)cost;
    flipped = (int)(uniform() * BITS);
    flip_again();
    return trap_cost();
}

double trap(int64_t n, uint64_t seed) {
    splitmix_state = seed;
    for (flipped = 0; flipped < BITS; flipped++)
        if (uniform() < 0.5)
            flip_again();
    return anneal(&(problem){words, best_words, sizeof words, trap_cost, flip, NULL, flip_again},
                  n);
}

static double x, previous_x, best_x;

static double forrester_cost(void) {
    return (6 * x - 2) * (6 * x - 2) * sin(12 * x - 4);
}

static double step(double cost) {
    (void)cost;
    previous_x = x;
    x += 0.05 * sqrt(-2 * log(1 - uniform())) * cos(2 * PI * uniform());
    x = x < 0 ? 0 : x > 1 ? 1 : x;
    return forrester_cost();
}

static void step_back(void) {
    x = previous_x;
}

double forrester(int64_t n, uint64_t seed) {
    splitmix_state = seed;
    x = uniform();
    return anneal(&(problem){&x, &best_x, sizeof x, forrester_cost, step, NULL, step_back}, n);
}

static const double *points;
static int tour[CITIES], best_tour[CITIES], first, last;

static double distance(int from, int to) {
    double dx = points[2 * from] - points[2 * to], dy = points[2 * from + 1] - points[2 * to + 1];
    return sqrt(dx * dx + dy * dy);
}

static double tour_cost(void) {
    double length = 0;
    for (int i = 0, from = tour[CITIES - 1]; i < CITIES; from = tour[i++])
        length += distance(from, tour[i]);
    return length;
}

static void reverse(void) {
    for (int i = first, j = last; i < j; i++, j--) {
        int city = tour[i];
        tour[i] = tour[j];
        tour[j] = city;
    }
}

/* The first city stays where it is, so that no reversal wraps. */
static double two_change(double cost) {
    int a = 1 + (int)(uniform() * (CITIES - 1)), b = 1 + (int)(uniform() * (CITIES - 2));
    b += b >= a;
    first = a < b ? a : b;
    last = a < b ? b : a;
    int before = tour[first - 1], after = tour[(last + 1) % CITIES];
    return cost + distance(before, tour[last]) + distance(tour[first], after) -
           distance(before, tour[first]) - distance(tour[last], after);
}

/* The points are random, so their own order is a random tour. */
double tsp(int64_t n, uint64_t seed, const double *cities) {
    splitmix_state = seed;
    points = cities;
    for (int i = 0; i < CITIES; i++)
        tour[i] = i;
    return anneal(&(problem){tour, best_tour, sizeof tour, tour_cost, two_change, reverse, NULL},
                  n);
}
