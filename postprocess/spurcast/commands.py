"""`spurcast report` and `spurcast export`."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from .errors import ResultError
from .exports import FORMATS, export
from .program import read_trace
from .run import load


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="spurcast")
    commands = parser.add_subparsers(dest="command", required=True)
    report = commands.add_parser("report", description="Write one HTML page about a folder of results.")
    report.add_argument("folder", type=Path)
    report.add_argument("-o", "--output", type=Path, help="default: report.html in the folder")
    report.add_argument("--trace", type=Path, help="a receiver's trace, to lay over the spectrum")
    other = commands.add_parser("export", description="Write a stage for another program.")
    other.add_argument("folder", type=Path)
    other.add_argument("stage")
    other.add_argument("--format", required=True, choices=list(FORMATS))
    other.add_argument("-o", "--output", type=Path, required=True)
    other.add_argument("--at", action="append", default=[], metavar="AXIS=VALUE", help="only there, such as x=20mm")
    other.add_argument("--result", action="append", default=[], help="only this one (csv and xdmf)")
    return parser


def main() -> int:
    options = _parser().parse_args()
    try:
        run = load(options.folder)
        if options.command == "report":
            from .report import write_report  # matplotlib is slow to import

            path = options.output or options.folder / "report.html"
            write_report(run, path, read_trace(options.trace) if options.trace else None)
            print(f"The report is {path}")
        else:
            export(run.stage(options.stage), options.format, options.output, options.at, options.result)
            print(f"Wrote {options.output}")
    except (ResultError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError) else 1
    return 0
