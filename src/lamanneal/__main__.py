"""``python -m lamanneal``."""

import sys

from lamanneal._cli import main

if __name__ == "__main__":
    sys.exit(main())
