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
    report = commands.add_parser(
        "report", description="Write one HTML page about a folder of results, or one that compares several."
    )
    report.add_argument("folders", type=Path, nargs="+", metavar="folder")
    report.add_argument(
        "-o", "--output", type=Path, help="default: report.html in the folder, or for several comparison.html here"
    )
    report.add_argument("--trace", type=Path, help="a receiver's trace, to lay over the spectrum")
    other = commands.add_parser("export", description="Write a stage for another program.")
    other.add_argument("folder", type=Path)
    other.add_argument("stage")
    other.add_argument("--format", required=True, choices=list(FORMATS))
    other.add_argument("-o", "--output", type=Path, required=True)
    other.add_argument("--at", action="append", default=[], metavar="AXIS=VALUE", help="only there, such as x=20mm")
    other.add_argument("--result", action="append", default=[], help="only this one (csv and xdmf)")
    return parser


def _report(options: argparse.Namespace) -> None:
    runs = [load(folder) for folder in options.folders]
    trace = read_trace(options.trace) if options.trace else None
    from .comparison import write_comparison  # matplotlib is slow to import
    from .report import write_report

    if len(runs) == 1:
        path = options.output or runs[0].folder / "report.html"
        write_report(runs[0], path, trace)
    else:
        path = options.output or Path("comparison.html")
        write_comparison(runs, path, trace)
    print(f"The report is {path}")


def main() -> int:
    options = _parser().parse_args()
    try:
        if options.command == "report":
            _report(options)
        else:
            stage = load(options.folder).stage(options.stage)
            export(stage, options.format, options.output, options.at, options.result)
            print(f"Wrote {options.output}")
    except (ResultError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, ResultError) else 1
    return 0
