"""The `cde` command's arguments. Nothing heavy is imported until they are parsed."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from cde.entry import run_entry

COMMANDS = {
    "fit": "learn a model of the table, and save it",
    "score": "add to each row a score (low is unusual), a rank, and the columns that make it unusual",
    "impute": "fill the table's holes, and change nothing else",
    "sample": "draw new rows like the table's",
}


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("overruling the guesses")
    lists = {
        "--columns": ("NAME", "model only these columns, by name or by position from 1"),
        "--ignore": ("NAME", "pass these columns through"),
        "--missing": ("TEXT", "what else marks a missing cell, as in --missing=-200"),
    }
    for flag, (kind, text) in lists.items():
        group.add_argument(flag, nargs="+", action="extend", default=[], metavar=kind, help=text)
    group.add_argument("--encoding", help="of a text file, such as cp1251")
    group.add_argument("--separator", help="one character, or tab")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--header", choices=["yes", "no"], help="whether the first row names the columns")
    group.add_argument("--sheet", help="of a workbook (default: the largest)")


def build_parser() -> argparse.ArgumentParser:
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
            "--seed", type=int, default=0, metavar="N", help="the same seed gives the same result"
        )
        command.add_argument(
            "--steps", type=_count, metavar="N", help="training steps at most (default: 3000)"
        )
        command.add_argument("--device", choices=["auto", "cpu", "cuda"], default="auto")
        command.add_argument("--overwrite", action="store_true", help="let OUT be DATA itself")
        command.add_argument("-q", "--quiet", action="store_true", help="show no progress bars")
        command.set_defaults(model=None)
        _add_reading_options(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    options = build_parser().parse_args(arguments)
    from cde.command.actions import run_command

    run_entry(lambda: run_command(options))
