"""What expressions can do, one family a file. Importing a file registers its operations."""

from lamanneal._model.operations import (
    elementwise,
    groups,
    indexing,
    products,
    reductions,
    running,
    series,
    shapes,
    shorthands,
)

__all__ = [
    "elementwise",
    "groups",
    "indexing",
    "products",
    "reductions",
    "running",
    "series",
    "shapes",
    "shorthands",
]
