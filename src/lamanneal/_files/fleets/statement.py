"""A fleet as a model. Its items are the stops, in the file's order, and the depots come after."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lamanneal._files.fleets.fleet import Fleet, Floats
from lamanneal._lists import Lists
from lamanneal._model.model import Model


class _Statement:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.model, n = fleet, Model(), len(fleet.stops)
        self.routes = routes = self.model.variable(
            "routes", Lists(n, fleet.vans, optional=fleet.prize is not None)
        )
        self.roads = fleet.roads.among(np.append(fleet.stops, fleet.depots))
        self.table, self.stop = self.model.constant(self.roads.values), np.arange(n)
        self.base = np.searchsorted(fleet.depots, fleet.depot) - len(fleet.depots)
        self.leg = self._distance(self._or_depot(routes.previous), self.stop)
        self.home = np.where(routes.last >= 0, self._distance(routes.last, self.base), 0)

    def _distance(self, a: Any, b: Any) -> Any:
        return self.roads.between(a, b, self.table)

    def _of_owner(self, by_van: Any) -> Any:
        """A stop that is left out has an owner too."""
        return self.model.constant(np.append(by_van, by_van[-1]))[self.routes.owner]

    def _or_depot(self, neighbor: Any) -> Any:
        if len(self.fleet.depots) == 1:
            return neighbor
        return np.where(neighbor >= 0, neighbor, self._of_owner(self.base))

    def _at(self, neighbor: Any, of_stops: Any, by_van: Floats) -> Any:
        """The neighbour's value, or at an end of the route the van's."""
        if (by_van == by_van[0]).all():
            return np.append(of_stops, by_van[0])[neighbor]
        return np.where(neighbor >= 0, of_stops[neighbor], self._of_owner(by_van))

    def _by_van(self, amounts: Any) -> Any:
        return np.bincount(self.routes.owner, amounts, self.fleet.vans)[: self.fleet.vans]

    def _time(self, distance: Any) -> Any:
        return distance if self.fleet.pace == 1 else distance * self.fleet.pace

    def add_objective(self) -> None:
        fleet, routes = self.fleet, self.routes
        if fleet.distance_cost is not None:
            cost = fleet.distance_cost @ (self._by_van(self.leg) + self.home)
            if fleet.prize is not None:
                cost += fleet.prize[fleet.stops] @ (routes.owner == fleet.vans)
        elif fleet.prize is not None:
            own = np.where(routes.owner < fleet.vans, self.leg, fleet.prize[fleet.stops])
            cost = own.sum() + self.home.sum()
        else:
            cost = self.leg.sum() + self.home.sum()
        if fleet.fixed_cost is not None:
            cost += fleet.fixed_cost @ (routes.first >= 0)
        self.model.minimize(cost)

    def add_loads(self) -> None:
        fleet, routes, model = self.fleet, self.routes, self.model
        demand = fleet.demand[fleet.stops]
        if fleet.pairs is not None:
            pickup, delivery = np.searchsorted(fleet.stops, fleet.pairs).T
            load = model.recurrence(
                len(demand), lambda q: np.append(q, 0)[routes.previous] + demand
            )
            model.require(load <= fleet.capacity[0], "capacity")
            model.require(routes.owner[pickup] == routes.owner[delivery], "same van")
            model.require(routes.position[pickup] < routes.position[delivery], "in order")
        elif demand.sum() > fleet.capacity.min():
            model.require(self._by_van(demand) <= fleet.capacity, "capacity")

    def add_times(self) -> None:
        fleet, routes, model = self.fleet, self.routes, self.model
        service, ready, due = (
            each[fleet.stops] for each in (fleet.service, fleet.ready, fleet.due)
        )
        if fleet.longest_duration < math.inf:
            busy = self._by_van(self._time(self.leg) + service) + self._time(self.home)
            model.require(busy <= fleet.longest_duration, "duration")
        if np.isinf(fleet.due).all():
            return
        leg, closes = self._time(self.leg), fleet.due[fleet.depot]

        def starts(start: Any) -> Any:
            done = self._at(routes.previous, start + service, fleet.ready[fleet.depot])
            return np.maximum(done + leg, ready)

        start = model.recurrence(len(due), starts)
        back = np.append(start + service, 0)[routes.last] + self._time(self.home)
        limited = np.flatnonzero(np.isfinite(due))
        is_on_time = start[limited] <= due[limited]
        if fleet.prize is not None:
            is_on_time |= routes.owner[limited] == fleet.vans
        model.require(is_on_time, "on time")
        if np.isfinite(closes).all():
            model.require(back <= closes, "back in time")
        if fleet.longest_duration < math.inf:
            self._limit_waiting(back)

    def _limit_waiting(self, back: Any) -> None:
        """A van may leave as late as its stops allow."""
        fleet, routes = self.fleet, self.routes
        onward = self._time(self._distance(self.stop, self._or_depot(routes.next)))
        service, due = fleet.service[fleet.stops], fleet.due[fleet.stops]

        def latest_starts(latest: Any) -> Any:
            then = self._at(routes.next, latest, fleet.due[fleet.depot])
            return np.minimum(then - onward - service, due)

        latest = np.append(self.model.recurrence(len(due), latest_starts), 0)
        leaves = latest[routes.first] - self._time(self._distance(self.base, routes.first))
        away = np.where(routes.first >= 0, back - leaves, 0)
        self.model.require(away <= fleet.longest_duration, "duration")


def model_of(fleet: Fleet) -> Model:
    statement = _Statement(fleet)
    statement.add_objective()
    statement.add_loads()
    statement.add_times()
    return statement.model
