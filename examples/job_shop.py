"""Twelve jobs each pass through eight machines in an order of their own, and end as soon as can be.

The Gantt chart is saved as shop.png, or as the file that the command names.
"""

import sys

import numpy as np

import lamanneal as la

JOBS, MACHINES = 12, 8

rng = np.random.default_rng(0)
machine = np.concatenate([rng.permutation(MACHINES) for _ in range(JOBS)])  # of each operation
hours = rng.integers(3, 20, len(machine))
job, step = np.divmod(np.arange(len(machine)), MACHINES)
before = np.where(step > 0, np.arange(len(machine)) - 1, -1)  # the operation before, in its job

model = la.Model()
queues = model.variable("queues", la.Lists(len(machine), MACHINES))
model.require(queues.owner == machine, "machine")


def finish(end):
    end = np.append(end, 0)  # for an index of -1
    return np.maximum(end[before], end[queues.previous]) + hours


end = model.recurrence(len(machine), finish)
model.minimize(end.max())

result = la.anneal(model, seed=0)
print(f"All is done after {result.cost:.0f} hours")

ends = model.value(end, result.x)
ax = la.plot.gantt(result.x["queues"], ends - hours, ends, job)
ax.set(xlabel="hour", ylabel="machine")
ax.figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "shop.png")
