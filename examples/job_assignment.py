"""Gives each of 60 jobs to one of five machines, at the least cost and within their hours."""

import numpy as np

import lamanneal as la

rng = np.random.default_rng(0)
hours = rng.integers(1, 25, (60, 5))  # of each job on each machine
price = 30 - hours + rng.integers(-4, 5, hours.shape)  # the quick way costs more
capacity = np.array([130, 110, 110, 90, 80])

model = la.Model()
machine = model.variable("machine", la.Choices(len(hours), len(capacity)))
does = machine[:, None] == np.arange(len(capacity))
load = (hours * does).sum(axis=0)
model.minimize((price * does).sum())
model.require(load <= capacity, "capacity")

result = la.anneal(model, seed=0)
print(f"cost {result.cost:.0f}, with loads {model.value(load, result.x)} of {capacity}")
