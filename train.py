"""The same as `jaxparse train`."""

import sys

from jaxparse.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
