"""Print csrc/include/lamanneal/ziggurat_tables.h.

A ziggurat (Marsaglia and Tsang, 2000) covers a falling density with layers of equal area.
Layer 0 is the base strip together with the tail.
"""

import math
from collections.abc import Callable

from scipy.optimize import brentq

LAYERS = 256
Curve = Callable[[float], float]


def layer_edges(density: Curve, inverse: Curve, tail_area: Curve) -> list[float]:
    def stack(tail_start: float) -> tuple[list[float], float]:
        area = tail_start * density(tail_start) + tail_area(tail_start)
        edges = [area / density(tail_start), tail_start]
        while True:
            height = density(edges[-1]) + area / edges[-1]
            if height >= 1 or len(edges) == LAYERS:
                return edges, height - 1 + LAYERS - len(edges)
            edges.append(inverse(height))

    tail_start = brentq(lambda start: stack(start)[1], 2, 10, xtol=1e-15, rtol=1e-15)
    return [*stack(tail_start)[0], 0.0]


def print_table(name: str, values: list[float]) -> None:
    print(f"static const double {name}[{len(values)}] = {{")
    for row in range(0, len(values), 4):
        print("    " + " ".join(f"{value:.16e}," for value in values[row : row + 4]))
    print("};")


def main() -> None:
    curves: dict[str, tuple[Curve, Curve, Curve]] = {
        "exponential": (lambda x: math.exp(-x), lambda y: -math.log(y), lambda x: math.exp(-x)),
        "normal": (
            lambda x: math.exp(-x * x / 2),
            lambda y: math.sqrt(-2 * math.log(y)),
            lambda x: math.sqrt(math.pi / 2) * math.erfc(x / math.sqrt(2)),
        ),
    }
    print("/* Written by csrc/tools/ziggurat_tables.py: right edge and density of each layer. */")
    print("#ifndef LAMANNEAL_ZIGGURAT_TABLES_H\n#define LAMANNEAL_ZIGGURAT_TABLES_H")
    print("/* clang-format off */")
    for name, (density, inverse, tail_area) in curves.items():
        edges = layer_edges(density, inverse, tail_area)
        print_table(f"lam__{name}_edge", edges)
        print_table(f"lam__{name}_height", [density(edge) for edge in edges])
    print("/* clang-format on */\n#endif")


if __name__ == "__main__":
    main()
