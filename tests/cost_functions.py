"""Costs as functions of a variable and of `constant`, which models and plain numpy can both run."""

import numpy as np

import lamanneal as la


def stated(function, space):
    model = la.Model()
    model.minimize(function(model.variable("x", space), model.constant))
    return model


def makespan(times, order, constant):
    ends = 0
    for duration in constant(times)[order].T:
        busy = np.cumsum(duration)
        ends = busy + np.maximum.accumulate(ends - busy + duration)
    return ends[-1]
