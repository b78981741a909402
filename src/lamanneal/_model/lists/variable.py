"""A model's variable of `Lists`."""

from typing import Any, NoReturn

from lamanneal._lists import ListCells, Part
from lamanneal._model.expression import Array
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.operations.operands import INT

_NO_ARRAY = (
    "a variable of Lists is no array, since its lists have no fixed lengths. Use its arrays: "
    "owner, position, previous and next, by item, and first and last, by list. For a route's "
    "length, write model.constant(distance)[routes.previous, np.arange(n)]; for its load, "
    "np.bincount(routes.owner, demand, k)"
)


class ListsVariable:
    """It has the six arrays that `Lists` describes, and nothing else."""

    def __init__(self, graph: Graph, space: ListCells, cells: Ids) -> None:
        def array(part: Part) -> Array:
            return Array(graph, cells[space.span(part)], INT)

        self._space = space
        self.owner, self.position = array(Part.OWNER), array(Part.POSITION)
        self.previous, self.next = array(Part.PREVIOUS), array(Part.NEXT)
        self.first, self.last = array(Part.FIRST), array(Part.LAST)

    def _refuse(self, *_arguments: Any, **_options: Any) -> NoReturn:
        raise TypeError(_NO_ARRAY)

    __array__ = __array_ufunc__ = __array_function__ = _refuse
    __getitem__ = __iter__ = __len__ = __index__ = __bool__ = __contains__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __matmul__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __truediv__ = __neg__ = _refuse
    __hash__ = object.__hash__

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"there is no attribute {name!r}: {_NO_ARRAY}")

    def __repr__(self) -> str:
        return f"Variable({self._space!r})"
