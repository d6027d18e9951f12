"""`python -m sparsebp`."""

import sys

from sparsebp.cli import main

if __name__ == "__main__":
    sys.exit(main())
