"""Whether a route is a round trip or a path, and how the kernels hold it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._util import checks
from lamanneal.problems._labels import Labels, is_number

FREE = -1


class Ends(NamedTuple):
    """Of a path. To a kernel it is a tour through one more city, the gap, which is number n."""

    first: int
    last: int

    def check(self, path: NDArray[np.int64], name: str) -> None:
        for end, at, word in (self.first, 0, "begin"), (self.last, -1, "end"):
            if end != FREE and path[at] != end:
                raise ValueError(f"{name} must {word} at city {end}, not at {path[at]}")

    def is_backward(self, path: NDArray[Any]) -> bool:
        if self.first != FREE:
            return bool(path[0] != self.first)
        return bool(self.last != FREE and path[-1] != self.last)


def from_city(tour: NDArray[Any], city: int) -> NDArray[np.int64]:
    at = int(np.argmax(tour == city)) if len(tour) else 0
    return np.concatenate([tour[at:], tour[:at]], dtype=np.int64)


def check_ends(ends: Any, n: int, labels: Labels) -> Ends | None:
    if ends is None:
        return None
    if not isinstance(ends, tuple | list | np.ndarray) or len(ends) != 2:
        raise TypeError(f"ends must be (first, last), with None for any city, not {ends!r:.60}")
    first, last = (_city(end, n, labels, f"ends[{at}]") for at, end in enumerate(ends))
    if first == last != FREE and n > 1:
        raise ValueError("a path cannot end where it begins: for a round trip, give no ends")
    return Ends(first, last)


def _city(end: Any, n: int, labels: Labels, name: str) -> int:
    """A number is a position, unless the labels are numbers too."""
    if end is None:
        return FREE
    if labels and not (is_number(end) and not any(map(is_number, labels))):
        if (count := labels.count(end)) == 1:
            return labels.index(end)
        raise ValueError(f"{name} must name one city, but {count} are named {end!r:.60}")
    return checks.whole_number(end, name, high=n - 1)


def disguised_path(matrix: NDArray[np.float64]) -> tuple[Ends, NDArray[np.float64]] | None:
    """A city that is reached for free, or left for free, is a fixed end of a path.

    Returns those ends, and the matrix with that city's legs alike both ways.
    """
    free_to, free_from = ~matrix.any(axis=0), ~matrix.any(axis=1)
    if len(matrix) < 4 or free_to.sum() + free_from.sum() != 1:
        return None
    city, mended = int(np.argmax(free_to | free_from)), matrix.copy()
    mended[city] = mended[:, city] = matrix[city] + matrix[:, city]
    return Ends(city, FREE) if free_to.any() else Ends(FREE, city), mended
