#!/usr/bin/env python3
"""One more machine for the nightly job: the same as `tdvrp worker`."""

import sys

from tdvrp.cli.main import main

if __name__ == "__main__":
    main(["worker", *sys.argv[1:]])
