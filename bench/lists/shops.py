"""Job shops, flexible or not: the instances, their statements, and their costs in plain Python."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from common import data_folder

import lamanneal as la


@dataclass
class Shop:
    hours: Any  # by operation and machine; 0 where the machine cannot do it
    before: Any  # by operation: the one before it in its job, or -1


def read(name: str) -> Shop:
    [path] = (p for f in ("jobshop", "flexible") for p in (data_folder() / f).glob(f"{name}.txt"))
    first, *lines = (line.split() for line in path.read_text().strip().splitlines())
    hours, before, is_flexible = [], [], path.parent.name == "flexible"
    for line in lines:
        numbers = map(int, line)
        for step in range(next(numbers) if is_flexible else len(line) // 2):
            before.append(len(hours) - 1 if step else -1)
            hours.append(np.zeros(int(first[1]), int))
            for _ in range(next(numbers) if is_flexible else 1):
                machine = next(numbers) - is_flexible
                hours[-1][machine] = next(numbers)
    return Shop(np.array(hours), np.array(before))


def cost(shop: Shop, queues: Any) -> float:
    """Each machine in turn does what it can. Infinite if they block each other."""
    ends, waiting, free = {-1: 0}, [[*queue][::-1] for queue in queues], [0] * len(queues)
    while any(waiting):
        done = len(ends)
        for machine, queue in enumerate(waiting):
            while queue and shop.before[queue[-1]] in ends and shop.hours[queue[-1], machine]:
                operation = queue.pop()
                start = max(free[machine], ends[shop.before[operation]])
                free[machine] = ends[operation] = start + shop.hours[operation, machine]
        if len(ends) == done:
            return math.inf
    return float(max(free)) if len(ends) > len(shop.before) else math.inf


def by_previous(shop: Shop) -> la.Model:
    """By the operations' ends, with an appended zero."""
    model, (operations, machines) = la.Model(), shop.hours.shape
    queues = model.variable("x", la.Lists(operations, machines))
    takes = model.constant(shop.hours)[np.arange(operations), queues.owner]
    model.require(takes > 0, "able")

    def ends(end: Any) -> Any:
        end = np.append(end, 0)
        return np.maximum(end[shop.before], end[queues.previous]) + takes

    model.minimize(model.recurrence(operations, ends).max())
    return model


def by_next(shop: Shop) -> la.Model:
    """By the time that is left after each operation, with `next`, `np.where` and a table."""
    model, (operations, machines) = la.Model(), shop.hours.shape
    queues = model.variable("x", la.Lists(operations, machines))
    uses = queues.owner[:, None] == np.arange(machines)
    takes = (uses * shop.hours).sum(axis=1)
    model.require(~(uses & (shop.hours == 0)), "able")
    is_last = np.append(shop.before[1:] < 0, True)

    def remainders(left: Any) -> Any:
        in_job = np.where(is_last, 0, np.roll(left + takes, -1))
        return np.maximum(in_job, np.where(queues.next >= 0, (left + takes)[queues.next], 0))

    model.minimize(np.max(model.recurrence(operations, remainders) + takes))
    return model
