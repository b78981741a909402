"""Solves a sudoku. With no objective, the search stops at the first state that fits."""

import numpy as np

import lamanneal as la

PUZZLE = """
.2.4..7.9
4..7.9.2.
7.9.2...6
.3..6.8.1
5.7..1..4
..12.45..
3.5.7.9..
.7.9..3.5
9.2.45.7.
"""
given = np.array([[*map(int, row.replace(".", "0"))] for row in PUZZLE.split()])

model = la.Model()
digit = model.variable("digit", la.Choices((9, 9), 9)) + 1
holds = digit[..., None] == np.arange(1, 10)
model.require(digit[given > 0] == given[given > 0], "given")
model.require(holds.sum(axis=1) == 1, "rows")
model.require(holds.sum(axis=0) == 1, "columns")
model.require(holds.reshape(3, 3, 3, 3, 9).sum(axis=(1, 3)) == 1, "boxes")

result = la.anneal(model, time_limit=10, seed=0)
print(model.value(digit, result.x))
