"""What expressions can do, one family a file. Importing a file registers its operations."""

from lamanneal._model.operations import (
    einsum,
    elementwise,
    groups,
    indexing,
    interpolation,
    products,
    quantiles,
    reductions,
    running,
    searching,
    series,
    shapes,
    shorthands,
    sorting,
)

__all__ = [
    "einsum",
    "elementwise",
    "groups",
    "indexing",
    "interpolation",
    "products",
    "quantiles",
    "reductions",
    "running",
    "searching",
    "series",
    "shapes",
    "shorthands",
    "sorting",
]
