"""The paper's schedules and problems in plain Python, as a reference for the C core."""

import math


def lam(u):
    if u <= 0.15:
        return 0.44 + 0.56 * 560 ** (-u / 0.15)
    return 0.44 if u <= 0.65 else 0.44 * 440 ** (-(u - 0.65) / 0.35)


class ModifiedLam:
    """Is told each decision, so that it needs no random numbers."""

    def __init__(self, n):
        self.n, self.i = n, 0
        self.temperature, self.rate, self.target = 0.5, 0.5, 1.0
        self.alpha, self.beta = 0.002, 0.999

    def observe(self, delta, accepted):
        self.i += 1
        if 100 * self.i <= 15 * self.n:
            self.target = 0.44 + (self.target - 0.44) * 560 ** (-1 / (0.15 * self.n))
        elif 100 * self.i <= 65 * self.n:
            self.target = 0.44
        else:
            self.target = min(self.target, 0.44) * 440 ** (-1 / (0.35 * self.n))
        self.rate = (1 - self.alpha) * self.rate + self.alpha * accepted
        self.temperature *= self.beta if self.rate > self.target else 1 / self.beta


class SelfTuningLam(ModifiedLam):
    def __init__(self, n):
        super().__init__(n)
        self.q, self.m = (0.001, n // 1000) if n >= 10000 else (0.01, n // 100)
        self.deltas = []
        if self.m == 0:
            self.tune()

    def observe(self, delta, accepted):
        if self.i >= self.m:
            super().observe(delta, accepted)
            return
        self.i += 1
        if math.isfinite(delta):
            self.deltas.append(delta)
        if self.i == self.m:
            self.tune()

    def tune(self):
        sizes = [abs(delta) for delta in self.deltas if delta]
        self.mean_delta = math.fsum(sizes) / len(sizes) if sizes else 1
        d, count = sum(delta <= 0 for delta in self.deltas), len(self.deltas)
        self.gamma = d / (count + (d == count)) if count else 0.5
        self.rate = self.target = lam(self.q)
        self.temperature = self.initial_temperature = self.temperature_for(self.rate)
        self.beta = (self.temperature_for(lam(2 * self.q)) / self.temperature) ** (
            1 / max(self.m, 1)
        )
        self.alpha = min(2 / (0.01 * self.n + 1), 0.2)

    def temperature_for(self, r):
        if self.gamma < r - 0.001:
            return -self.mean_delta / math.log((r - self.gamma) / (1 - self.gamma))
        return -self.mean_delta / math.log(0.001 / (1.001 - r))


def onemax(x):
    return len(x) - sum(x)


def twomax(x):
    return 10 * len(x) - abs(18 * sum(x) - 8 * len(x))


def trap(x):
    n, ones, z = len(x), sum(x), 3 * len(x) // 4
    return 10 * n - (8 * n * (z - ones) / z if ones <= z else 10 * n * (ones - z) / (n - z))


def forrester(x):
    return (6 * x - 2) ** 2 * math.sin(12 * x - 4)


def forrester_low(x):
    return 0.5 * forrester(x) + 10 * (x - 0.5) + 5


def gramacy_lee(x):
    return math.sin(10 * math.pi * x) / (2 * x) + (x - 1) ** 4


def tour_length(d, tour):
    return math.fsum(d[tour[i - 1]][tour[i]] for i in range(len(tour)))
