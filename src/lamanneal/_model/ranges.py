"""Works the ranges of a graph's nodes out again, from narrower ranges of its variables."""

from typing import Any

import numpy as np

from lamanneal._model.compiler.nodes import DEEPEST_WAVE, one_of
from lamanneal._model.graph import SUM_SLACK, Floats, Graph, Ids
from lamanneal._model.ops import FUNCTIONS, Op, range_of
from lamanneal._native.topology import depths


class Ranges:
    """Of the formulas that the roots need. All other nodes keep the ranges that they have."""

    def __init__(self, graph: Graph, roots: Ids) -> None:
        graph.flush()
        rows, columns, weights = graph.all_terms()
        depth = depths(graph.operands[: graph.count], rows, columns, roots)
        op = graph.op[: graph.count]
        is_formula = one_of(op, *FUNCTIONS, Op.SUM, Op.LOOKUP)
        nodes = np.flatnonzero(is_formula & (depth > 0) & (depth <= DEEPEST_WAVE))
        keys = depth[nodes].astype(np.int64) * 256 + op[nodes]
        order = np.argsort(keys, kind="stable")
        waves = np.split(nodes[order], np.flatnonzero(np.diff(keys[order])) + 1)
        self._graph, self._tables = graph, np.concatenate([*graph.tables, [0.0]])
        self._waves: list[tuple[Op, Any, Any]] = []
        for wave in filter(len, waves):
            kind = Op(op[wave[0]])
            if kind == Op.SUM:
                place = np.full(graph.count, -1)
                place[wave] = np.arange(len(wave))
                own = place[rows] >= 0
                self._waves.append((kind, wave, (place[rows[own]], columns[own], weights[own])))
            else:
                operands = [each for each in graph.operands[wave].T if each[0] >= 0]
                self._waves.append((kind, wave, operands))

    @np.errstate(all="ignore")
    def update(self, low: Floats, high: Floats) -> None:
        """In place. The variables' ranges are as the caller has set them."""
        graph = self._graph
        for op, wave, inputs in self._waves:
            if op == Op.SUM:
                least, most = _of_sums(low, high, graph.whole[wave], *inputs)
            elif op == Op.LOOKUP:
                least = most = self._tables.take(low[inputs[0]].astype(np.intp), mode="clip")
                least = np.where(low[inputs[0]] == high[inputs[0]], least, np.nan)
            elif op == Op.WHERE:
                (always, yes, no), (ever, most_yes, most_no) = low[inputs], high[inputs]
                least = np.minimum(np.where(ever, yes, no), np.where(always, yes, no))
                most = np.maximum(
                    np.where(ever, most_yes, most_no), np.where(always, most_yes, most_no)
                )
            else:
                least, most = range_of(op, *(end[each] for each in inputs for end in (low, high)))
            is_tame = np.isfinite(least) & np.isfinite(most)
            low[wave] = np.fmax(graph.low[wave], np.where(is_tame, least, np.nan))
            high[wave] = np.fmin(graph.high[wave], np.where(is_tame, most, np.nan))


def _of_sums(
    low: Floats, high: Floats, whole: Any, rows: Any, columns: Ids, weights: Floats
) -> list[Floats]:
    ends, bounds = (weights * low[columns], weights * high[columns]), []
    for sign, end in (-1, np.minimum(*ends)), (1, np.maximum(*ends)):
        slack = np.where(whole, 0, SUM_SLACK * np.bincount(rows, abs(end), len(whole)))
        bounds.append(np.bincount(rows, end, len(whole)) + sign * slack)
    return bounds
