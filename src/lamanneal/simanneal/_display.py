"""Numbers as simanneal shows them."""

import math


def round_figures(x: float, n: int) -> float:
    """`x` to `n` significant figures. An int stays an int."""
    digits_before_point = math.ceil(math.log10(abs(x))) if x else 0
    return round(x, int(n) - digits_before_point)


def time_string(seconds: float) -> str:
    """Hours, minutes and seconds, with the hours padded to four places."""
    whole = round(float(seconds))
    return f"{whole // 3600:4d}:{whole // 60 % 60:02d}:{whole % 60:02d}"
