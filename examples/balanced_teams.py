"""Splits 30 players into five teams of equal size and strength, and keeps rivals apart."""

import numpy as np

import lamanneal as la

TEAMS = 5
skill = np.random.default_rng(0).integers(1000, 2400, 30)
rivals = np.array([(0, 1), (2, 3), (2, 4), (10, 20)])

model = la.Model()
team = model.variable("team", la.Choices(len(skill), TEAMS))
strength = np.bincount(team, skill, minlength=TEAMS)
model.minimize(np.ptp(strength))
model.require(np.bincount(team, minlength=TEAMS) == len(skill) // TEAMS, "size")
model.require(team[rivals[:, 0]] != team[rivals[:, 1]], "rivals")

result = la.anneal(model, seed=0)
for number, total in enumerate(model.value(strength, result.x)):
    print(f"strength {total:.0f}: players {np.flatnonzero(result.x['team'] == number)}")
