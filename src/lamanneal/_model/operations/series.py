"""Sums that pandas makes of a Series of expressions, which it takes for any other objects."""

from types import FrameType
from typing import Any

import numpy as np

from lamanneal._model.expression import Scalar, implements
from lamanneal._model.hints import library_frames, module_of
from lamanneal._model.operations.operands import BOOL, INT, is_finite


@implements("sum of objects")
def summed(caller: FrameType, a: Scalar, b: Any) -> Any:
    """`a + b` as in a Series of numbers, where truth values count and NaN is skipped.

    None unless the caller is pandas, summing along an axis.
    """
    frames = [*library_frames(caller)]
    if not frames:
        return None
    modules = [*map(module_of, frames)]
    if "pandas.core.nanops" not in modules and modules[0] != "pandas.core.groupby.ops":
        are_truths = a.dtype == BOOL and getattr(b, "dtype", None) == BOOL
        if are_truths and modules[0].startswith("numpy"):
            raise TypeError(
                "in an array of objects, the sum of two conditions is their `or`: join them with "
                "np.stack(list(a)) to count them"
            )
        return None
    skips_nan = next((f.f_locals["skipna"] for f in frames if "skipna" in f.f_locals), True)
    totals = a._graph.memo.setdefault("sums of pandas", set())

    def term(value: Any) -> Any:
        if type(value) is not Scalar or value._node in totals:
            return value
        if value.dtype.kind != "f":
            return value.astype(INT)
        return np.where(value == value, value, 0) if skips_nan and not is_finite(value) else value

    total = np.add(term(a), term(b))
    if type(total) is Scalar:
        totals.add(total._node)
    return total
