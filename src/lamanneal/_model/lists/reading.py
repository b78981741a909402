"""Reads all of a model's lists off its graph, and later off its program."""

from typing import Any

import numpy as np

from lamanneal._layout import Layout
from lamanneal._model.constraints.residuals import Residuals
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.lists import guide
from lamanneal._model.lists.chains import Chains, chains_of
from lamanneal._model.lists.located import dependence_on_items, located
from lamanneal._model.lists.nearness import near_items
from lamanneal._model.ops import Op
from lamanneal._moves import ListTraits


class ListReading:
    def __init__(
        self,
        graph: Graph,
        layout: Layout,
        variables: Ids,
        objective: tuple[Ids, float],
        residuals: Residuals,
        paths: dict[int, Any],
        pins: list[Floats],
    ) -> None:
        """The residuals are in the kernel's order. `paths` has the starts of the reads of each
        recurrence that is longest paths."""
        self._lists, self._layout = located(layout, variables), layout
        self._arrays, self._directions = dict[str, Any](), dict[int, dict[int, int]]()
        self.traits: dict[int, ListTraits] = {}  # by the first cell
        self._chains: dict[int, Chains] = {}
        if not self._lists:
            return
        found = dependence_on_items(graph, self._lists)
        origins = np.stack([each[residuals.node] for each in found[:2]], axis=1)
        self._arrays["residual_items"] = np.maximum(origins, NONE)
        for lists, pinned in zip(self._lists, pins, strict=True):
            barred = guide.barred_owners(graph, lists, found, residuals)
            self._chains[lists.first_cell] = chains = chains_of(lists.space, pinned, barred)
            near, numbers = near_items(graph, lists, found, objective, residuals.node, chains)
            self.traits[lists.first_cell] = ListTraits(near, chains.barred, chains.table())
            partners = guide.partners(lists, found, residuals, chains)
            self._arrays[f"lists{lists.first_cell}.partners"] = partners
            self._arrays[f"lists{lists.first_cell}.numbers"] = np.append(0, numbers + 1)
            self._directions[lists.first_cell] = {
                head: guide.directions(graph, lists, found, head, starts)
                for head, starts in paths.items()
            }

    def arrays(self, program: dict[str, Any], residuals: Residuals) -> dict[str, Any]:
        """The residuals now have the program's nodes. This completes the traits too."""
        if not self._lists:
            return {}
        bounds, heads = guide.Bounds(program, residuals), program["op"] == Op.RECURRENCE
        head_of = {int(program["offset"][head]): int(head) for head in np.flatnonzero(heads)}
        arrays = self._arrays | {"reference": self._layout.sample(np.full(self._layout.cells, 0.5))}
        for lists in self._lists:
            cell = lists.first_cell
            along = [(head_of[h], way) for h, way in self._directions[cell].items() if way]
            chains = self._chains[cell]
            own = guide.loads(program, bounds, lists, chains)
            own |= guide.timelines(program, bounds, lists, along)
            has_peak = any(row[2] != NONE for row in own["timelines"])
            # Only single items move along a critical path.
            has_peak &= bool(2 * chains.is_single.sum() > chains.is_mover.sum())
            self.traits[cell] = self.traits[cell]._replace(has_peak=has_peak)
            arrays |= {f"lists{cell}.{name}": np.array(value) for name, value in own.items()}
        return arrays
