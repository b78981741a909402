"""`einsum`, as the `@`, `*` and `sum` that one would write in its place."""

import functools
import itertools
import math
import operator
from string import ascii_letters, ascii_lowercase, ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model.expression import Constant, Expression, implements_for_variables
from lamanneal._model.operations.data import is_sparse
from lamanneal._model.operations.operands import graph_of, is_finite, operand

# A letter; or for an axis of `...`, its place from the end of those.
Label = str | int


class Factor(NamedTuple):
    array: Any
    labels: list[Label]

    def along(self, labels: list[Label]) -> Any:
        """With its axes in this order, and a length of 1 for the labels that it lacks."""
        order = [self.labels.index(each) for each in labels if each in self.labels]
        array = self.array if order == sorted(order) else self.array.transpose(order)
        if len(order) == len(labels):
            return array
        return array[tuple(slice(None) if each in self.labels else None for each in labels)]


def _as_text(arguments: tuple[Any, ...]) -> tuple[str, tuple[Any, ...]]:
    """The subscripts and the operands, also if each operand is followed by a list of numbers."""
    if isinstance(arguments[0], (str, bytes)):
        text = arguments[0]
        return text.decode() if isinstance(text, bytes) else text, arguments[1:]

    def letter(number: Any) -> str:
        if not 0 <= operator.index(number) < len(ascii_letters):
            raise ValueError(f"a subscript of einsum must be from 0 to 51, not {number}")
        return str((ascii_uppercase + ascii_lowercase)[number])

    def term(numbers: Any) -> str:
        return "".join("..." if each is Ellipsis else letter(each) for each in numbers)

    output = f"->{term(arguments[-1])}" if len(arguments) % 2 else ""
    return ",".join(map(term, arguments[1::2])) + output, arguments[:-1:2]


def _labels(term: str, ndim: int) -> list[Label]:
    before, _, after = term.partition("...")
    return [*before, *range(len(before) + len(after) - ndim, 0), *after]


def _parsed(text: str, arrays: list[Expression]) -> tuple[list[Factor], list[Label]]:
    """The factors and the result's labels. numpy has accepted the text."""
    inputs, arrow, output = text.replace(" ", "").partition("->")
    terms = zip(arrays, inputs.split(","), strict=True)
    factors = [Factor(array, _labels(term, array.ndim)) for array, term in terms]
    if not arrow:
        output = "..." + "".join(c for c in sorted(ascii_letters) if inputs.count(c) == 1)
    unnamed = {label for each in factors for label in each.labels if isinstance(label, int)}
    return factors, _labels(output, len(output.replace("...", "")) + len(unnamed))


def _misfit(label: Label, *lengths: int) -> ValueError:
    name = "..." if isinstance(label, int) else label
    return ValueError(f"in einsum, {name!r} has both the lengths {lengths[0]} and {lengths[1]}")


def _diagonal(factor: Factor) -> Factor:
    """With each label only once."""
    array, labels = factor
    for a, b in itertools.combinations(range(len(labels)), 2):
        if labels[a] == labels[b]:
            if array.shape[a] != array.shape[b]:
                raise _misfit(labels[a], array.shape[a], array.shape[b])
            others = [each for axis, each in enumerate(labels) if axis not in (a, b)]
            return _diagonal(Factor(np.diagonal(array, 0, a, b), [*others, labels[a]]))
    return factor


def _lengths(factors: list[Factor]) -> dict[Label, int]:
    lengths: dict[Label, int] = {}
    for array, labels in factors:
        for label, length in zip(labels, array.shape, strict=True):
            if lengths.setdefault(label, length) == 1:
                lengths[label] = length
            elif length not in (1, lengths[label]):
                raise _misfit(label, lengths[label], length)
    return lengths


def _unbroadcast(factor: Factor, lengths: dict[Label, int]) -> Factor:
    """Without the axes that would be stretched."""
    array, labels = factor
    axes = tuple(axis for axis, each in enumerate(labels) if array.shape[axis] != lengths[each])
    kept = [each for axis, each in enumerate(labels) if axis not in axes]
    return Factor(array.squeeze(axes), kept) if axes else factor


def _summed(factor: Factor, wanted: set[Label]) -> Factor:
    array, labels = factor
    if not (axes := tuple(axis for axis, each in enumerate(labels) if each not in wanted)):
        return factor
    return Factor(array.sum(axes).astype(array.dtype), [each for each in labels if each in wanted])


def _product(a: Factor, b: Factor) -> Factor:
    a, b = (a, b) if len(a.labels) >= len(b.labels) else (b, a)
    labels = [*dict.fromkeys(a.labels + b.labels)]
    return Factor(a.along(labels) * b.along(labels), labels)


def _contracted(a: Factor, b: Factor, wanted: set[Label], lengths: dict[Label, int]) -> Factor:
    inner = [each for each in a.labels if each in b.labels]
    rows, columns = ([each for each in f.labels if each not in inner] for f in (a, b))
    if not inner or not wanted.isdisjoint(inner) or (len(inner) > 1 and not rows + columns):
        return _summed(_product(a, b), wanted)

    def flat(factor: Factor, *groups: list[Label]) -> Any:
        array = factor.along(groups[0] + groups[1])
        shape = tuple(math.prod(map(lengths.__getitem__, each)) for each in groups if each)
        return array if array.shape == shape else array.reshape(shape)

    made = flat(a, rows, inner) @ flat(b, inner, columns)
    shape = tuple(lengths[each] for each in rows + columns)
    return _summed(
        Factor(made if made.shape == shape else made.reshape(shape), rows + columns), wanted
    )


def _by_pairs(factors: list[Factor], output: list[Label], lengths: dict[Label, int]) -> Factor:
    """Greedily: first the pair with the smallest result, and of those one with constants."""

    def wanted_after(*done: int) -> set[Label]:
        return set(output).union(*(f.labels for at, f in enumerate(factors) if at not in done))

    def rank(pair: tuple[int, int]) -> tuple[int, ...]:
        a, b = (factors[at] for at in pair)
        labels = {*a.labels, *b.labels}
        size = math.prod(lengths[each] for each in labels & wanted_after(*pair))
        varying = sum(not isinstance(each.array, Constant) for each in (a, b))
        return len(labels) == len(a.labels + b.labels), size, varying

    factors = [_summed(each, wanted_after(at)) for at, each in enumerate(factors)]
    while len(factors) > 1:
        a, b = min(itertools.combinations(range(len(factors)), 2), key=rank)
        factors[a] = _contracted(factors[a], factors[b], wanted_after(a, b), lengths)
        del factors[b]
    return factors[0]


def _cast(array: Expression, dtype: np.dtype[Any]) -> Any:
    """A copy. A sparse matrix stays sparse."""
    if isinstance(array, Constant) and is_sparse(array._values):
        return Constant(array._graph, array._values.astype(dtype).tocsr())
    return array.astype(dtype)


def _is_finite(array: Expression) -> bool:
    if isinstance(array, Constant) and is_sparse(array._values):
        return bool(np.isfinite(array._values.data).all())
    return is_finite(array)


@implements_for_variables(np.einsum)
def einsum(*arguments: Any, optimize: Any = False, **options: Any) -> Any:
    text, given = _as_text(arguments)
    graph = graph_of(given)
    arrays = [operand(graph, each) for each in given]
    # This raises numpy's own errors too.
    dtype = np.einsum(text, *(np.ones((1,) * a.ndim, a.dtype) for a in arrays), **options).dtype
    factors, output = _parsed(text, [_cast(each, dtype) for each in arrays])
    lengths = _lengths(factors := [*map(_diagonal, factors)])
    factors = [_unbroadcast(each, lengths) for each in factors]
    if not all(_is_finite(each.array) for each in factors):
        # An infinite factor cannot be taken out of a sum.
        factors = [functools.reduce(_product, factors)]
    return _by_pairs(factors, output, lengths).along(output)
