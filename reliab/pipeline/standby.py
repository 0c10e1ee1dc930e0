"""Snakemake's process. It loads its libraries while the plan is made, then waits for its orders.

The orders are one line of JSON on standard input: the arguments, the log, and the file
descriptors that go to the log.
"""

from __future__ import annotations

import importlib
import json
import os
import sys


def main() -> None:
    try:
        importlib.import_module("snakemake.cli")
        importlib.import_module("reliab.pipeline.schedule")
        line = sys.stdin.buffer.readline()
    except KeyboardInterrupt:
        return
    if not line:
        return
    orders = json.loads(line)
    with open(orders["log"], "wb") as file:
        for descriptor in orders["logged"]:
            os.dup2(file.fileno(), descriptor)
    sys.argv = ["snakemake", *orders["arguments"]]
    sys.modules["snakemake.cli"].main()


if __name__ == "__main__":
    main()
