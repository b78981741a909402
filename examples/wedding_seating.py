"""Seats 48 guests at six tables: couples together, and as many friends as can be."""

import numpy as np

import lamanneal as la

GUESTS, TABLES, SEATS = 48, 6, 8
circle = np.random.default_rng(0).integers(7, size=GUESTS)  # family, school, work, ...
friends = np.triu(circle[:, None] == circle, 1)
couples = np.arange(16).reshape(8, 2)

model = la.Model()
table = model.variable("table", la.Choices(GUESTS, TABLES))
model.maximize((friends * (table[:, None] == table)).sum())
model.require(np.bincount(table, minlength=TABLES) <= SEATS, "seats")
model.require(table[couples[:, 0]] == table[couples[:, 1]], "couples")

result = la.anneal(model, seed=0)
print(f"{-result.cost:.0f} pairs of friends share a table")
for number in range(TABLES):
    print(np.flatnonzero(result.x["table"] == number))
