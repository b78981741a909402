"""Orders the jobs of one machine for the least weighted lateness."""

import numpy as np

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

model = la.Model()
order = model.variable("order", la.Permutations(len(JOBS)))
hours, due, weight = model.constant(JOBS)[order].T
model.minimize(weight @ np.maximum(np.cumsum(hours) - due, 0))

result = la.anneal(model, seed=1)
print(f"{result.cost:.0f} in penalties, in the order {result.x['order']}")
