"""Writing a TSPLIB tour."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray


def tour_text(name: str, tour: NDArray[Any], length: float) -> str:
    lines = [
        f"NAME : {name}.tour",
        f"COMMENT : Length {length:.15g}",
        "TYPE : TOUR",
        f"DIMENSION : {len(tour)}",
        "TOUR_SECTION",
        *map(str, (tour + 1).tolist()),
        "-1",
        "EOF\n",
    ]
    return "\n".join(lines)
