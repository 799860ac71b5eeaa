#!/usr/bin/env python3
"""The nightly job: the same as `tdvrp scheduler`. From cron, add --once."""

import sys

from tdvrp.cli.main import main

if __name__ == "__main__":
    main(["scheduler", *sys.argv[1:]])
