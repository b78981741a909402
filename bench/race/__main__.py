"""`python bench/race`."""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # One core for every contestant: these are read when numpy and OpenJij are first imported.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # Python puts this folder on the path, but the package is found from its parent.
    sys.path[0] = str(Path(__file__).resolve().parents[1])
    from race.command import main

    main()
