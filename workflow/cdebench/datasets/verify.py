"""Parsing a built-in dataset, and checking it against what is known of a whole copy."""

from dataclasses import dataclass
from importlib import import_module
from itertools import zip_longest
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cdebench.datasets.archives import Bundle, Parsed
from cdebench.datasets.catalogue import Dataset
from cdebench.datasets.locations import OTHER_CONTENT, digest_accepted, partial_allowed
from cdebench.datasets.matrix import Matrix


@dataclass(frozen=True)
class Checked:
    """A matrix, and if it is a `partial` copy, how much of the whole it holds."""

    matrix: Matrix
    # For a partial copy, what it has of the whole: "6,697 of 13,910 rows".
    partial: str | None = None


def _parser(dataset: Dataset) -> Any:
    module, _, function = dataset.parser.partition(".")
    return getattr(import_module(f"cdebench.datasets.{module}"), function)


def generate(dataset: Dataset) -> Checked:
    """The matrix of a `dataset` that has no files."""
    return Checked(_parser(dataset)(**dataset.options).sorted())


def parse(dataset: Dataset, files: list[Path]) -> Checked:
    """The matrix of `files`. A copy that is not whole is refused, unless the user allows it."""
    bundle = Bundle(files)
    parsed: Parsed = _parser(dataset)(bundle, **dataset.options)
    assert dataset.census is not None
    matrix, rows, whole = parsed.matrix.sorted(), sum(parsed.census), sum(dataset.census)
    if (digest := matrix.digest()) == dataset.digest:
        return Checked(matrix)
    if bundle.unterminated and rows < whole:
        raise InputError(f"{bundle.unterminated[0]} is cut short: its last line has no end")
    if any(found > known for found, known in zip_longest(parsed.census, dataset.census, fillvalue=0)):
        raise InputError(f"its class counts are {parsed.census}, and the dataset's are {dataset.census}")
    # A part of KDD may lack some of the symbols that become columns.
    if matrix.X.shape[1] != dataset.columns and (rows == whole or dataset.parser != "uci.kddcup99"):
        raise InputError(f"it has {matrix.X.shape[1]} columns, and the dataset has {dataset.columns}")
    if rows == whole:
        if dataset.digest is not None and not digest_accepted(digest):
            raise InputError(
                f"its content has the digest {digest}, not the known {dataset.digest}. "
                f"To use it anyway, with its results marked, set CDE_ACCEPT_DIGEST={digest}"
            )
        return Checked(matrix, None if dataset.digest is None else OTHER_CONTENT)
    share = f"{rows:,} of {whole:,} {'images' if dataset.parser.startswith('images') else 'rows'}"
    if not partial_allowed():
        raise InputError(f"it has only {share}. To use it anyway, marked as partial, set CDE_ALLOW_PARTIAL=1")
    return Checked(matrix, share)
