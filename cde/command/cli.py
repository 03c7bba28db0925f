"""The `cde` command's arguments. Nothing heavy is imported until they are parsed."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cde.command.console import importing, stage
from cde.entry import run_entry
from cde.limits import DEVICES

COMMANDS = {
    "fit": "learn a model of the table, and save it",
    "score": "add to each row a score (low is unusual), a rank, and the columns that make it unusual",
    "impute": "impute the table's missing values, and change nothing else",
    "sample": "draw new rows like the table's",
}
LIST_OPTION: dict[str, Any] = {"nargs": "+", "action": "extend"}
MOST_DRAWS = 1000


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _draws(text: str) -> int:
    if len(text) > 20 or _count(text) > MOST_DRAWS:
        raise argparse.ArgumentTypeError(
            f"each draw is a file, and the limit is {MOST_DRAWS:,}; 20 mostly do"
        )
    return int(text)


def _level(text: str) -> float:
    if not re.fullmatch(r"0?\.\d*[1-9]\d*", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a probability between 0 and 1, such as 0.9")
    return float(text)


def _device(text: str) -> str:
    if not re.fullmatch(DEVICES, text):
        raise argparse.ArgumentTypeError(f"{text!r} is not auto, cpu, cuda or cuda:N")
    return text


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("how the table is read")
    lists = {
        "--columns": (
            "NAME",
            "model only these columns, by name or by position from 1, even if they identify people",
        ),
        "--ignore": ("NAME", "pass these columns through"),
        "--categories": ("NAME", "model these columns as categories, though they hold numbers"),
        "--keep": ("TEXT", "a real value that looks like a missing one, such as NA or 999; or its column"),
        "--missing": ("TEXT", "what else marks a missing cell, as in --missing=-1"),
    }
    for flag, (kind, text) in lists.items():
        group.add_argument(flag, **LIST_OPTION, default=[], metavar=kind, help=text)
    group.add_argument("--encoding", help="of a text file, such as cp1252 (default: UTF-8)")
    group.add_argument("--separator", help="one character, or tab")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--header", choices=["yes", "no"], help="whether the first row names the columns")
    group.add_argument("--header-row", type=_count, metavar="N", help="the row that names them, from 1")
    group.add_argument("--sheet", help="of a workbook (default: the largest)")


def build_parser() -> argparse.ArgumentParser:
    """The parser of `cde` and its four subcommands."""
    parser = argparse.ArgumentParser(prog="cde", description="Impute, score and sample your own tables.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        needed = "?" if name == "sample" else None
        command.add_argument(
            "data", type=Path, nargs=needed, metavar="DATA", help="CSV, TSV, XLSX, Parquet or NPY"
        )
        command.add_argument("-o", "--out", type=Path, required=True, help="the file to write")
        if name != "fit":
            command.add_argument(
                "--model", type=Path, metavar="FILE", help="from `cde fit` (default: fit on DATA)"
            )
        if name == "sample":
            command.add_argument(
                "-n", "--rows", type=_count, help="how many (default: as many as DATA has, or 1000)"
            )
            command.add_argument(
                "--given", **LIST_OPTION, default=[], metavar="NAME=VALUE", help="fix these cells"
            )
        if name == "impute":
            uncertainty = command.add_mutually_exclusive_group()
            uncertainty.add_argument(
                "--interval", type=_level, metavar="LEVEL", help="add low and high columns, as for 0.9"
            )
            uncertainty.add_argument(
                "--draws", type=_draws, metavar="N", help="write N tables with random imputations: OUT-1, …"
            )
        if name != "score":
            command.add_argument(
                "--fill-all", action="store_true", help="also impute values that do not apply, and remarks"
            )
            command.add_argument(
                "--no-rules", action="store_true", help="do not enforce constraints between columns"
            )
        command.add_argument(
            "--seed", type=int, default=0, metavar="N", help="the same seed gives the same result"
        )
        command.add_argument(
            "--steps", type=_count, metavar="N", help="training steps at most (default: 3000)"
        )
        command.add_argument("--device", type=_device, default="auto", help="auto, cpu, cuda or cuda:N")
        command.add_argument("--overwrite", action="store_true", help="let OUT be DATA itself")
        command.add_argument("-q", "--quiet", action="store_true", help="show no progress bars")
        command.set_defaults(model=None, fill_all=False, no_rules=False)
        _add_reading_options(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    """Run `cde` with `arguments`, by default those of the process."""
    options = build_parser().parse_args(arguments)
    # Threads wait for one another at every small step, and on a busy machine that is most of the time.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    with stage("Starting", options.quiet), importing():
        from cde.command.actions import run_command
    run_entry(lambda: run_command(options))


if __name__ == "__main__":
    main()
