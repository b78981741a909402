"""TSPLIB, the format of G. Reinelt's library of travelling salesman problems.

| `EDGE_WEIGHT_TYPE` | Distance |
| --- | --- |
| `EUC_2D`, `EUC_3D` | Euclidean, rounded to the nearest integer |
| `CEIL_2D` | Euclidean, rounded up |
| `MAN_2D`, `MAN_3D` | The sum of the coordinates' differences, rounded |
| `MAX_2D`, `MAX_3D` | The largest of the coordinates' differences, rounded |
| `ATT` | `sqrt((dx² + dy²) / 10)`, rounded up |
| `GEO` | Whole kilometres on a sphere, from latitude and longitude as degrees.minutes |
| `GEOM` | Whole metres on a sphere, from decimal degrees |
| `XRAY1`, `XRAY2` | The time that a diffractometer's slowest motor takes, times 100, rounded |
| `EXPLICIT` | A matrix, whose diagonal is ignored |

A matrix's `EDGE_WEIGHT_FORMAT` is `FULL_MATRIX`, `UPPER_ROW`, `LOWER_ROW`, `UPPER_DIAG_ROW`,
`LOWER_DIAG_ROW`, or one of the four triangles with `COL` in place of `ROW`. `TYPE : ATSP` takes a
`FULL_MATRIX` whose row i holds the distances from city i.

Spacing and case are free, rows may wrap, and cities may come in any order. `NAME`, `TYPE` and `EOF`
are optional, and unknown `KEY : value` lines are skipped. `DISPLAY_DATA_SECTION` never affects a
distance.

These are refused by name:

- Any `TYPE` other than `TSP`, `ATSP` and a fleet's, the distance type `SPECIAL`, and sections
  that would change the problem, such as `FIXED_EDGES_SECTION`.
- Too few or too many numbers for `DIMENSION`, or text after `EOF`.
- A city id that is repeated or outside 1 to `DIMENSION`.
- NaN, infinities and decimal commas.
- A full matrix that is not symmetric, unless the `TYPE` is `ATSP`.

Because `EOF` is optional, a file that was cut inside its very last number looks complete.
"""

from lamanneal._files.tsplib.outline import SECTION, recognize
from lamanneal._files.tsplib.reader import parse

__all__ = ["SECTION", "parse", "recognize"]
