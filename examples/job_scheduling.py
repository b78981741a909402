"""Orders the jobs of one machine for the least weighted lateness, in plain Python."""

import lamanneal as la

# Hours of work, the hour when it is due, and the penalty for each hour late.
JOBS = [
    (6, 14, 2),
    (3, 9, 5),
    (8, 20, 3),
    (2, 6, 1),
    (7, 16, 6),
    (4, 30, 2),
    (9, 25, 4),
    (5, 11, 3),
    (3, 35, 1),
    (6, 28, 5),
    (4, 18, 2),
    (7, 40, 3),
]


def penalty(order):
    clock = total = 0
    for job in order.tolist():
        hours, due, weight = JOBS[job]
        clock += hours
        total += weight * max(clock - due, 0)
    return total


result = la.anneal(la.Problem(penalty, la.Permutations(len(JOBS))), seed=1)
print(f"{result.cost:.0f} in penalties after {result.elapsed:.2f} s")
print(result.x.tolist())
