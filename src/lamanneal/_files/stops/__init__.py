"""A table of stops, as people save it from a spreadsheet.

Each row is a stop, and a round trip starts at the first. A column such as `name` or `city` names
the stops.

| Columns | Distance |
| --- | --- |
| `x` and `y`, or `easting` and `northing` | A straight line |
| `latitude` and `longitude`, or `lat` and `lon` or `lng` | Kilometres along great circles |
| One such as `coordinates` or `location`, with `48.86, 2.35` or `POINT (2.35 48.86)` | The same |

Case, units in brackets and a shared prefix, as in `customer_lat`, are ignored. Degrees may have
minutes and seconds: `48°51'24"N`. With other headings, none, or more than one such pair, give
`--xy` or `--lat-lon`. For both coordinates in column 2 with the longitude first, that is `--lat-lon
2:2 2:1`.

The summary lists the columns that were used, and those that were left out. Where spaces set off the
cells, put two between headings that have several words.

A row with no coordinates is refused, unless you give `--skip-incomplete`. So is a last row of
totals.

`--output` keeps the title, the headings, every column, the delimiter and the encoding. No cell is
converted, so `01067` and `1.50` keep their zeros, though a spreadsheet may drop them on opening
unless the column is imported as text.
"""

from lamanneal._files.stops.reader import parse
from lamanneal._files.stops.table import has_known_headings, has_likely_headings, is_table

__all__ = ["has_known_headings", "has_likely_headings", "is_table", "parse"]
