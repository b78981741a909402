"""Plans four weeks of shifts for twelve nurses, and draws them: `staff_roster.py [PICTURE]`."""

import sys

import numpy as np
from matplotlib import colors, patches, pyplot
from numpy.lib.stride_tricks import sliding_window_view

import lamanneal as la

NURSES, DAYS = 12, 28
SHIFTS = {"off": "white", "early": "#f2c14e", "late": "#e07a5f", "night": "#3d5a80"}
OFF, EARLY, LATE, NIGHT = range(4)
NEEDED = [3, 3, 1]
wants_off = np.random.default_rng(0).random((NURSES, DAYS)) < 0.2

model = la.Model()
shift = model.variable("shift", la.Choices((NURSES, DAYS), len(SHIFTS)))
works, today, tomorrow = shift != OFF, shift[:, :-1], shift[:, 1:]
staff = (shift[..., None] == [EARLY, LATE, NIGHT]).sum(axis=0)
lone_days = works[:, 1:-1] & ~works[:, :-2] & ~works[:, 2:]
model.minimize(3 * (works & wants_off).sum() + lone_days.sum())
model.require(staff == NEEDED, "cover")
model.require((tomorrow == OFF) | (tomorrow >= today), "rest between shifts")
model.require(sliding_window_view(works, 6, axis=1).sum(axis=2) <= 5, "five days in a row")
model.require(abs(works.sum(axis=1) - 16.5) < 1, "fair hours")
model.require((shift == NIGHT).sum(axis=1) <= 3, "nights")

result = la.anneal(model, 1_000_000, seed=0)
print(result)

figure, ax = pyplot.subplots(figsize=(9, 4), layout="constrained")
ax.pcolor(result.x["shift"], cmap=colors.ListedColormap([*SHIFTS.values()]), edgecolors="0.8")
wishes = ax.plot(*(np.argwhere(wants_off)[:, ::-1].T + 0.5), "k.", label="asked for off")
ax.set(xlabel="day", ylabel="nurse", xticks=range(0, DAYS + 1, 7), aspect="equal")
keys = [patches.Patch(facecolor=color, edgecolor="0.8", label=n) for n, color in SHIFTS.items()]
figure.legend(handles=keys + wishes, loc="outside right center")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "roster.png")
