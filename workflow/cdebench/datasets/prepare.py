"""The job that turns a dataset's files into a checked matrix and its manifest."""

import json
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from cde.entry import run_entry
from cde.errors import InputError
from cdebench.datasets import verify
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.locations import local_files
from cdebench.datasets.manifests import NOT_YET_FETCHED, files_behind, files_digest, manifest_path, own_files
from cdebench.provenance.checksums import write_checksummed
from cdebench.provenance.sources import import_as_digested
from cdebench.provenance.stores import keep_in_workspace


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
        raise InputError(
            f"The copy of {name} in {files[0].parent} cannot be used. Put "
            f"{', '.join(dataset.source.files)} in its place, or remove it to have it downloaded. "
            f"The cause: {error}"
        ) from error


def prepare(data_manifest: Path, own: dict[str, Any] | None) -> None:
    """Save the dataset's matrix, and write its `data_manifest`."""
    name = data_manifest.parent.name
    before = _state(name, own)
    checked = obtain(name, own)
    # A download has no files until it is read. Any other dataset must be the one that its manifest names.
    planned = data_manifest.stem if not data_manifest.stem.endswith(NOT_YET_FETCHED) else None
    if planned and (_state(name, own) != before or manifest_path(name, own).stem != planned):
        files = " or ".join(map(str, own_files(own).values())) or f"a file of {name}"
        raise InputError(f"{files}, or the code that reads it, changed during the run; start Snakemake again")
    digest, (rows, columns) = checked.matrix.digest(), checked.matrix.X.shape
    matrix = data_manifest.with_name(f"{digest}.npz")
    checked.matrix.save(matrix)
    facts = {"matrix": matrix.as_posix(), "digest": digest, "rows": rows, "columns": columns}
    facts |= {"partial": checked.partial, "made": time.time()}
    if data_manifest.stem.endswith(NOT_YET_FETCHED) and (source := CATALOGUE[name].source):
        # The name that the next run will ask for, now that the files are here.
        write_checksummed(
            Path(str(data_manifest).replace(NOT_YET_FETCHED, files_digest(local_files(source)))), facts
        )
    write_checksummed(data_manifest, facts)
    keep_in_workspace(data_manifest.parent)
    print(
        f"{name}: {rows:,} rows, {columns} columns"
        + (f"; PARTIAL, {checked.partial}" if checked.partial else "")
    )


def _state(name: str, own: dict[str, Any] | None) -> list[int]:
    """When each of its files last changed, which shows even a change that was undone."""
    source = None if own else CATALOGUE[name].source
    files = local_files(source) if source else files_behind(own)
    return [path.stat().st_ctime_ns for path in files if path.exists()]


if __name__ == "__main__":
    import_as_digested()
    run_entry(lambda: prepare(Path(sys.argv[1]), json.loads(sys.argv[2])))
