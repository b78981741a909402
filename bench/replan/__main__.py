"""`python bench/replan --help`."""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core for numpy too, here and in the workers
    # Python puts this folder on the path, but the package is found from its parent.
    sys.path[0] = str(Path(__file__).resolve().parents[1])
    from replan.command import main

    main()
