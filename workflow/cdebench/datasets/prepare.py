"""The job that turns a dataset's files into a checked matrix and its ticket."""

import json
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from cde.entry import run_entry
from cde.errors import InputError
from cde.files import write_text
from cdebench.datasets import verify
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.places import local_files
from cdebench.datasets.tickets import NOT_YET_FETCHED, files_digest


def obtain(name: str, own: dict[str, Any] | None) -> verify.Checked:
    """The checked dataset: the user's `own` table, or `name` generated, read or downloaded."""
    # Imported when needed: each of these takes longer to import than most datasets take to read.
    if own is not None:
        from cdebench.datasets.own import read_own

        return verify.Checked(read_own(own))
    dataset = CATALOGUE[name]
    if dataset.source is None:
        return verify.generate(dataset)
    files = local_files(dataset.source)
    if not files:
        from cdebench.datasets.download import download

        return download(dataset.source, partial(verify.parse, dataset))
    try:
        return verify.parse(dataset, files)
    except InputError as error:
        raise InputError(f"The copy of {name} in {files[0].parent} cannot be used: {error}") from error


def prepare(ticket: Path, own: dict[str, Any] | None) -> None:
    """Save the dataset's matrix, and write its `ticket`."""
    name = ticket.parent.name
    checked = obtain(name, own)
    digest, (rows, columns) = checked.matrix.digest(), checked.matrix.X.shape
    matrix = ticket.with_name(f"{digest}.npz")
    if not matrix.exists():
        checked.matrix.save(matrix)
    facts = {"matrix": matrix.as_posix(), "digest": digest, "rows": rows, "columns": columns}
    text = json.dumps(facts | {"partial": checked.partial, "made": time.time()}, indent=1)
    if ticket.stem.endswith(NOT_YET_FETCHED) and (source := CATALOGUE[name].source):
        # The name that the next run will ask for, now that the files are here.
        write_text(str(ticket).replace(NOT_YET_FETCHED, files_digest(local_files(source))), text)
    write_text(ticket, text)
    print(
        f"{name}: {rows:,} rows, {columns} columns"
        + (f"; PARTIAL, {checked.partial}" if checked.partial else "")
    )


if __name__ == "__main__":
    run_entry(lambda: prepare(Path(sys.argv[1]), json.loads(sys.argv[2])))
