"""The same as `jaxparse eval`."""

import sys

from jaxparse.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["eval", *sys.argv[1:]]))
