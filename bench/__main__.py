"""Times the whole program beside each peer, and prints a Markdown table. Name some groups to run only those."""
import importlib
import os
import sys
from dataclasses import astuple

GROUPS = [
    "coupling",
    "link",
    "transient",
    "netlist",
    "receiver",
    "coil",
    "bodies",
    "band",
    "scaling",
    "production",
    "optimize",
]


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy loads
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"expected some of {', '.join(GROUPS)}, found {', '.join(unknown)}")
    print("| Work | spurcast | Peer | Figure | Checked in this run |\n|---|---|---|---|---|")
    for group in sys.argv[1:] or GROUPS:
        for row in importlib.import_module(f"bench.{group}").rows():
            print(f"| {' | '.join(astuple(row))} |", flush=True)


main()
