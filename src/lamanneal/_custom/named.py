"""A dict of spaces, or lists, as one space."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, check_space
from lamanneal._lists import Lists
from lamanneal._moves import move_arrays
from lamanneal._spaces import ArraySpace, Box


class NamedSpaces(ArraySpace):
    _kernel_name = "cells"
    _c_type, _dtype = "double", np.float64

    def __init__(self, spaces: Mapping[str, ArraySpace | Lists]) -> None:
        for name in spaces:
            if not isinstance(name, str):
                raise TypeError(f"the names of spaces must be str, not {name!r:.60}")
        self.layout = Layout({k: check_space(v, f"space[{k!r}]") for k, v in spaces.items()})
        super().__init__(self.layout.cells)

    def _arguments(self) -> dict[str, Any]:
        return move_arrays(self.layout)

    def _identity(self) -> dict[str, Any]:
        return self.layout.identity()

    def _bounds(self) -> tuple[Any, Any]:
        return self.layout.low, self.layout.high

    def _reals(self) -> NDArray[np.bool_]:
        spaces = self.layout.spaces.values()
        return np.repeat([isinstance(each, Box) for each in spaces], [each.n for each in spaces])

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        return self.layout.sample(shares)

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        return self.layout.encode(x, name)

    def _decode(self, x: NDArray[Any]) -> Any:
        return self.layout.decode(x)

    def _has_moves(self) -> bool:
        return self.layout.has_moves()

    def __repr__(self) -> str:
        return repr(self.layout.spaces)


class LoneLists(NamedSpaces):
    """Its states are the lists themselves, and no dict of them."""

    def __init__(self, lists: Lists) -> None:
        super().__init__({"x": lists})

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        return self.layout.spaces["x"]._encode(x, name).astype(np.float64)

    def _decode(self, x: NDArray[Any]) -> Any:
        return self.layout.decode(x)["x"]

    def __repr__(self) -> str:
        return repr(self.layout.spaces["x"])
