"""Vans serve 60 customers, each within its hours, and drive as little as they can.

The map is saved as vans.png, or as the file that the command names.
"""

import sys

import numpy as np

import lamanneal as la

STOPS, VANS, CAPACITY, SERVICE = 60, 10, 50, 10

rng = np.random.default_rng(0)
places = np.vstack([rng.random((STOPS, 2)) * 60, [30, 30]])  # the depot comes last
minutes = np.linalg.norm(places[:, None] - places, axis=2)
demand = rng.integers(1, 10, STOPS)
opens = rng.integers(0, 360, STOPS)
closes = opens + 120

model = la.Model()
routes = model.variable("routes", la.Lists(STOPS, VANS))
road = model.constant(minutes)
leg = road[routes.previous, np.arange(STOPS)]  # before a first stop, -1 reads the depot's row
model.minimize(leg.sum() + road[routes.last, -1].sum())
model.require(np.bincount(routes.owner, demand, VANS) <= CAPACITY, "capacity")


def starts(start):
    done = np.append(start + SERVICE, 0)  # the depot is left at 0
    return np.maximum(done[routes.previous] + leg, opens)


model.require(model.recurrence(STOPS, starts) <= closes, "on time")

result = la.anneal(model, seed=0)
print(f"{result.cost:.0f} minutes on the road; feasible: {result.feasible}")
for van, route in enumerate(result.x["routes"]):
    if len(route):
        print(f"Van {van} carries {demand[route].sum()} to", *route)

ax = la.plot.routes(places, result.x["routes"])
ax.figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "vans.png")
