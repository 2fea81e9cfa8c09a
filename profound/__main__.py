"""`python -m profound`."""

import sys

from profound.cli import main

if __name__ == "__main__":
    sys.exit(main())
