"""`python bench/models [PART...]` prints Markdown."""

import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[1])

from models import quality, speed

PARTS = {
    "python": speed.against_python,
    "native": speed.against_native,
    "build": speed.building,
    "quality": quality.report,
}
for part in sys.argv[1:] or PARTS:
    if part not in PARTS:
        sys.exit(f"There is no part {part!r}: choose from {', '.join(PARTS)}")
    PARTS[part]()
