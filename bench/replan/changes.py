"""Rosters, fleets and shops, each before and after a change to 2% of its data."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from lists import fleets, shops
from models import instances, problems

import lamanneal as la

CHANGED_SHARE = 0.02


def _some(rng: np.random.Generator, count: int) -> Any:
    return rng.choice(count, max(round(CHANGED_SHARE * count), 1), replace=False)


def roster(name: str, rng: np.random.Generator) -> tuple[la.Model, la.Model]:
    """Nurses can no longer come on some days, and some shifts need one more or fewer. The instance
    is the new roster, since further days off at random could leave none feasible."""
    new = instances.roster(name)
    days_off, wanted = new.days_off.copy(), new.wanted.copy()
    days_off.flat[rng.choice(np.flatnonzero(days_off), len(_some(rng, days_off.size)), False)] = 0
    shifts = _some(rng, wanted[:, 1:].size)
    wanted[:, 1:].flat[shifts] += rng.choice([-1, 1], len(shifts))
    old = new._replace(days_off=days_off, wanted=wanted.clip(0))
    return problems.roster_of(old).with_constraints(), problems.roster_of(new).with_constraints()


def fleet(name: str, rng: np.random.Generator) -> tuple[la.Model, la.Model]:
    """Some orders are replaced by a second one at another customer's."""
    old, new = fleets.read(name), {}
    place, replaced = np.arange(len(old.road)), _some(rng, old.n)
    place[replaced] = rng.choice(old.n, len(replaced))
    for field in "demand", "service", "window":
        if (values := getattr(old, field)) is not None:
            new[field] = values[place[: len(values)]]
    changed = dataclasses.replace(old, road=old.road[np.ix_(place, place)], **new)
    return fleets.by_previous(old), fleets.by_previous(changed)


def demands(name: str, rng: np.random.Generator) -> tuple[la.Model, la.Model]:
    """Some orders become from half to one and a half times as large."""
    old = fleets.read(name)
    demand, changed = old.demand.copy(), _some(rng, old.n)
    demand[changed] = np.ceil(demand[changed] * rng.uniform(0.5, 1.5, len(changed)))
    return fleets.by_previous(old), fleets.by_previous(dataclasses.replace(old, demand=demand))


def shop(name: str, rng: np.random.Generator) -> tuple[la.Model, la.Model]:
    """Some operations take from half to one and a half times as long."""
    old = shops.read(name)
    hours, changed = old.hours.copy(), _some(rng, len(old.hours))
    hours[changed] = np.ceil(hours[changed] * rng.uniform(0.5, 1.5, (len(changed), 1)))
    return shops.by_previous(old), shops.by_previous(shops.Shop(hours, old.before))


CHANGES: dict[str, Callable[[str, np.random.Generator], tuple[la.Model, la.Model]]] = {
    "Instance5": roster,
    "Instance8": roster,
    "Instance12": roster,
    "X-n251-k28": fleet,
    "X-n1001-k43": fleet,
    "R1_10_1": fleet,
    "X-n502-k39": demands,
    "RC2_10_1": demands,
    "X-n101-k25": demands,
    "ta21js": shop,
    "ta41js": shop,
    "mk10": shop,
}
