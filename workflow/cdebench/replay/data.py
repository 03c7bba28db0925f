"""The datasets of a replay: a few hundred rows of each, with all of its columns."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from cde.errors import InputError
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.manifests import MATRICES, at_hand, matrix_of, read_manifest
from cdebench.datasets.matrix import Matrix
from cdebench.datasets.prepare import prepare
from cdebench.planning.plan import Plan

# A wide dataset keeps fewer rows.
FEWEST_ROWS, MOST_ROWS, CELLS, INCOMPLETE_ROWS = 150, 400, 50_000, 10


class Subset(NamedTuple):
    """A shortened dataset on disk, and what sends a method down other paths on it."""

    path: Path
    digest: str
    columns: int
    traits: frozenset[str]


def subset_of(plan: Plan, name: str, digest: str, is_partial: bool, folder: Path) -> Subset:
    """Save in `folder` a subset of the published copy, which has this `digest`. Any other is refused."""
    path = MATRICES / name / f"{digest}.npz"
    # A built-in dataset is known by its digest; a user's table must still be read as it was.
    if name not in CATALOGUE or not path.exists():
        if not (data_manifest := plan.data_manifest(name)).exists():
            if not at_hand(name, is_partial):
                raise InputError("its data are not at hand")
            prepare(data_manifest, plan.params.own_table(name))
        if read_manifest(data_manifest)["digest"] != digest:
            raise InputError("its data here are not the published ones")
    subset = shortened(matrix_of({"matrix": path, "digest": digest}))
    subset.save(saved := folder / f"{name}-{digest}.npz")
    return Subset(saved, subset.digest(), subset.X.shape[1], traits_of(subset))


def shortened(matrix: Matrix) -> Matrix:
    """Some rows in their order, with some of each class, of each split, and with missing values."""
    wanted = min(max(CELLS // matrix.X.shape[1], FEWEST_ROWS), MOST_ROWS)
    if len(matrix.X) <= wanted:
        return matrix
    strata = np.zeros(len(matrix.X), dtype=int)
    strata += 0 if matrix.y is None else 2 * matrix.y.astype(int)
    strata += 0 if matrix.test is None else matrix.test
    kinds, generator, kept = np.unique(strata), np.random.default_rng(0), []
    incomplete = np.isnan(matrix.X).any(1)
    for kind in kinds:
        rows = generator.permutation(np.flatnonzero(strata == kind))
        kept += [rows[: max(wanted * len(rows) // len(strata), wanted // (4 * len(kinds)))]]
        kept += [rows[incomplete[rows]][:INCOMPLETE_ROWS]]
    rows = np.unique(np.concatenate(kept))
    y, test = (None if part is None else part[rows] for part in (matrix.y, matrix.test))
    drawn = matrix.anomalies_drawn and min(matrix.anomalies_drawn, wanted // 8)
    return Matrix(matrix.X[rows], y, test, drawn, matrix.categories, grouped=matrix.grouped)


def traits_of(matrix: Matrix) -> frozenset[str]:
    """What the dataset has besides plain numbers."""
    found = {
        "missing values": np.isnan(matrix.X).any(),
        "categories": matrix.categories,
        "labels": matrix.y is not None,
        "no labels": matrix.y is None,
        "its own split": matrix.test is not None,
        "drawn anomalies": matrix.anomalies_drawn,
    }
    return frozenset(name for name, is_there in found.items() if is_there)
