"""Routes four vans of limited capacity from one depot to 30 customers."""

import numpy as np

import lamanneal as la

CUSTOMERS, VANS, CAPACITY, DEPOT = 30, 4, 85, 0
rng = np.random.default_rng(0)
places = np.vstack([(50, 50), 100 * rng.random((CUSTOMERS, 2))])
distance = np.linalg.norm(places[:, None] - places, axis=2)
demand = np.append(0, rng.integers(1, 20, CUSTOMERS))

# All routes are one long order, in which a return to the depot begins the next van's.
visits = np.append(np.arange(1, CUSTOMERS + 1), [DEPOT] * (VANS - 1))
model = la.Model()
stops = model.constant(visits)[model.variable("order", la.Permutations(len(visits)))]
route = np.concatenate([[DEPOT], stops, [DEPOT]])
van = np.cumsum(stops == DEPOT)
model.minimize(model.constant(distance)[route[:-1], route[1:]].sum())
model.require(np.bincount(van, model.constant(demand)[stops]) <= CAPACITY, "capacity")

result = la.anneal(model, seed=0)
print(f"length {result.cost:.1f}:", *model.value(route, result.x))
