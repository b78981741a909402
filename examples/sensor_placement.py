"""Chooses 12 of 200 sites for sensors, so that they reach as many of 1000 homes as they can."""

import numpy as np

import lamanneal as la

rng = np.random.default_rng(0)
sites, homes = rng.random((200, 2)), rng.random((1000, 2))
reaches = (np.linalg.norm(homes[:, None] - sites, axis=2) < 0.15).astype(int)

model = la.Model()
chosen = model.variable("chosen", la.Subsets(len(sites), 12))
model.maximize(np.count_nonzero(reaches @ chosen))

result = la.anneal(model, seed=0)
print(f"{-result.cost:.0f} homes are reached from the sites {np.flatnonzero(result.x['chosen'])}")
