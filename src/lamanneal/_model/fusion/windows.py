"""Sums of one function over all windows of a permutation, as in limits on a production line."""

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.lifting import Lifter
from lamanneal._model.fusion.tabulated import (
    Tabulated,
    adds_up_exactly,
    has_arrays,
    is_evenly_sized,
    seen_through,
)
from lamanneal._model.graph import Graph
from lamanneal._model.ops import Op

# The classes of a window's items are packed into so many bits, at most.
MOST_BITS = 16


def _split(root: Form) -> tuple[Form, dict[Form, Form]]:
    """With a new leaf in place of each largest part that has only one; and those parts."""
    parts: dict[Form, Form] = {}

    def visit(form: Form, operands: list[tuple[Form, set[Form]]]) -> tuple[Form, set[Form]]:
        leaves = {form} if form.op == Op.VARIABLE else set[Form]().union(*(s for _, s in operands))
        if len(leaves) < 2:
            return form, leaves
        for part, own in operands:
            if len(own) == 1:
                parts.setdefault(part, Form(Op.VARIABLE, (), None, part.low, part.high, part.whole))
        return form.of([parts.get(part, part) for part, _ in operands], form.data), leaves

    return forms.fold(root, visit)[0], {leaf: part for part, leaf in parts.items()}


@np.errstate(all="ignore")
def windows(
    graph: Graph, lifter: Lifter, form: Form, count: int, allows_reals: bool
) -> Tabulated | None:
    """Of the sum of a flat form. Items are of one class if no part tells them apart."""
    if not graph.permutations or has_arrays(form):
        return None
    form, traits_of = _split(form)
    functions, starts = [], []
    for trait in traits_of.values():
        [leaf] = forms.leaves(trait)
        function, sites = seen_through(graph, lifter, leaf)
        if sites.shape != (count,) or (np.diff(sites) != 1).any():
            return None
        functions.append(forms.substituted(trait, {leaf: function}))
        starts.append(int(sites[0]))
    if not starts:
        return None
    first, width = min(starts), max(starts) - min(starts) + 1
    length = count + width - 1
    if width < 2 or graph.permutations.get(first) != length or graph.op[first] != Op.VARIABLE:
        return None
    traits = [forms.values_of(each, lambda _: np.arange(length)) for each in functions]
    kinds, classes = np.unique(np.stack(traits, axis=1), axis=0, return_inverse=True)
    bits = max(len(kinds) - 1, 1).bit_length()
    if bits * width > MOST_BITS or (width == 2 and len(kinds) == length):  # that is a path
        return None
    digits = np.arange(2 ** (bits * width))[:, None] >> bits * np.arange(width)[::-1] & 2**bits - 1
    in_window = np.minimum(digits, len(kinds) - 1)
    values = {
        leaf: kinds[in_window[:, start - first], number]
        for number, (leaf, start) in enumerate(zip(traits_of, starts, strict=True))
    }
    table = forms.values_of(form, values.__getitem__)
    bound = count * float(abs(table).max())
    is_exact = adds_up_exactly(bound, table)
    if not np.isfinite(bound) or not (is_exact or (allows_reals and is_evenly_sized(table))):
        return None
    arguments = {
        "width": width,
        "bits": bits,
        "is_symmetric": np.array_equal(table, table[digits @ 2 ** (bits * np.arange(width))]),
        "classes": classes.ravel(),
        "table": table,
    }
    sites = np.arange(first, first + length, dtype=np.int32)
    return Tabulated(Op.WINDOWS, sites, arguments, 0, bound, is_exact)
