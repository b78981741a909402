"""Gets expressions through `np.r_` and `np.c_`.

Those make an array of each item before they call `np.concatenate`, but keep a subclass. So an
expression hands over a stand-in, and takes its place again in that call.
"""

from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

_JOINING = type(np.r_).__getitem__.__code__


class _StandIn(np.ndarray[Any, Any]):
    """On its way it may only be cast, and be given axes of length 1."""

    expression: Any

    def __array_finalize__(self, source: Any) -> None:
        self.expression = getattr(source, "expression", None)

    def __array_function__(self, function: Any, _types: Any, arguments: Any, options: Any) -> Any:
        if function is not np.concatenate:
            return NotImplemented
        parts = [
            each.expression.reshape(each.shape).astype(each.dtype)
            if type(each) is _StandIn
            else each
            for each in arguments[0]
        ]
        return np.concatenate(parts, *arguments[1:], **options)


def stand_in(expression: Any, caller: FrameType) -> NDArray[Any] | None:
    """None unless the caller is one of the two, and the expression a whole item of it."""
    if caller.f_code is not _JOINING:
        return None
    item: Any = caller.f_locals.get("item")
    # np.ma.mr_ joins in a way of its own.
    if item is not expression or caller.f_locals["self"].concatenate is not np.concatenate:
        return None
    expression._graph.reserve(expression.size)
    made = np.zeros(expression.shape, expression.dtype).view(_StandIn)
    made.expression = expression
    return made
