"""`python bench/models [PART...]` prints Markdown."""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core for numpy too
    # Python puts this folder on the path, but the package is found from its parent.
    sys.path[0] = str(Path(__file__).resolve().parents[1])
    from models import race, speed

    parts = {
        "python": speed.against_python,
        "native": speed.against_native,
        "build": speed.building,
        "race": race.race,
        "further": race.further,
    }
    for part in sys.argv[1:] or parts:
        if part not in parts:
            sys.exit(f"There is no part {part!r}: choose from {', '.join(parts)}")
        parts[part]()
