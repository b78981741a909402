"""Distances between stops: a square or a triangle, or a list of roads.

```text
km,     Aston, Burley, Croft
Aston,  0,     12,     30
Burley, 12,    0,
Croft,  28,    17,     0
```

- A row holds the distances from its stop. Names may stand along the top, down a side, both or
  nowhere. Further columns of text beside the names are left out.
- Times such as `1:10` are hours and minutes, and count in minutes.
- A triangle, upper or lower, with or without its diagonal, holds both ways.
- In a square, an empty cell, `-`, `n/a` or `inf` is a missing road.
- A list headed like `from, to, distance` is read too. A road that it lists one way holds both ways.
"""

from lamanneal._files.tables.layout import find_layout
from lamanneal._files.tables.reader import is_plainly_a_table, parse
from lamanneal._files.tables.roads import lists_roads

__all__ = ["find_layout", "is_plainly_a_table", "lists_roads", "parse"]
