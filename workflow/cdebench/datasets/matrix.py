"""A dataset as the tasks see it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cde.columns.kinds import MOST_CATEGORIES
from cde.columns.one_hot import OneHot
from cde.files import replacing
from cde.training.duplicates import distinct_rows

WARNINGS = ("warnings", "label_warnings")


@dataclass(frozen=True)
class Matrix:
    """The rows, with their labels, official test split and category columns where they have them."""

    X: np.ndarray
    # 1 for an anomaly, or an image's class.
    y: np.ndarray | None = None
    # True for the test rows of a dataset that brings its own split.
    test: np.ndarray | None = None
    # If set, each seed keeps only this many anomalies.
    anomalies_drawn: int | None = None
    # The columns that hold category codes, counted from 0.
    categories: tuple[int, ...] = ()
    # Of a user's table: what could make any number on it meaningless, and any that uses its labels.
    warnings: tuple[str, ...] = ()
    label_warnings: tuple[str, ...] = ()
    # After `untyped`, the column that each one came from.
    sources: tuple[int, ...] = ()
    # Whether the copies of a row stay together. They do in a user's table; the paper's protocol parts them.
    grouped: bool = False

    def arrays(self) -> dict[str, np.ndarray]:
        """The parts that are present, by name."""
        parts = {"X": self.X, "y": self.y, "test": self.test, "anomalies_drawn": self.anomalies_drawn}
        parts["categories"] = np.array(self.categories, dtype=np.int64) if self.categories else None
        parts["grouped"] = self.grouped or None
        return {name: np.asarray(part) for name, part in parts.items() if part is not None}

    def one_hot(self) -> OneHot:
        """Between X and the same rows with a 0/1 column for every category."""
        counts: list[list[int]] = [
            np.bincount(column[~np.isnan(column)].astype(int)).tolist() if at in self.categories else []
            for at, column in enumerate(self.X.T)
        ]
        return OneHot(counts, MOST_CATEGORIES)

    def untyped(self) -> "Matrix":
        """The same rows with their categories as 0/1 columns."""
        if not self.categories:
            return self
        one_hot = self.one_hot()
        sources = tuple(at for at, span in enumerate(one_hot.spans) for _ in range(span.start, span.stop))
        return replace(self, X=one_hot.encode(self.X), categories=(), sources=sources)

    @property
    def origins(self) -> np.ndarray:
        """For each column, the table's column that it stands for. A category is hidden as a whole."""
        return np.array(self.sources or range(self.X.shape[1]))

    def first_copies(self, rows: np.ndarray) -> np.ndarray:
        """For each of `rows`, the place among them of the first one that it must stay with."""
        if not self.grouped:
            return np.arange(len(rows))
        first, inverse = distinct_rows(self.X[rows])
        return first[inverse]

    def first_part(self, rows: np.ndarray, count: int) -> np.ndarray:
        """Marks the first `count` of these shuffled `rows`, or as near to that as keeps copies together."""
        if not self.grouped or not 0 < count < len(rows):
            return np.arange(len(rows)) < count
        # A group takes its turn at one fixed member. At its earliest, large groups would always come first.
        places, turns = np.argsort(rows), np.empty(len(rows), dtype=int)
        turns[places] = places[self.first_copies(rows[places])]
        starts, sizes = np.unique(turns, return_counts=True)
        return turns <= starts[np.abs(sizes[: max(1, len(sizes) - 1)].cumsum() - count).argmin()]

    def sorted(self) -> "Matrix":
        """The same rows in an order that does not depend on the file's."""
        # Adding zero turns −0.0 into 0.0: they sort as equals but have other bytes.
        X = self.X + self.X.dtype.type(0)
        order = np.lexsort([*(part for part in (self.y, self.test) if part is not None), *X.T[::-1]])
        y = None if self.y is None else self.y[order].astype(np.int64)
        return replace(self, X=X[order], y=y, test=None if self.test is None else self.test[order])

    @cached_property
    def row_ids(self) -> np.ndarray:
        """One number for all the copies of a row. The rows must be sorted."""
        return np.concatenate([[0], (self.X[1:] != self.X[:-1]).any(1).cumsum()])

    def digest(self) -> str:
        """A digest of every part's type, shape and bytes."""
        hashed = hashlib.sha256()
        for name, array in self.arrays().items():
            hashed.update(f"{name} {array.dtype.str} {array.shape}".encode())
            hashed.update(np.ascontiguousarray(array).data)
        return hashed.hexdigest()[:16]

    def save(self, path: Path) -> None:
        """Write an NPZ file at `path`."""
        said = {name: np.array(lines) for name in WARNINGS if (lines := getattr(self, name))}
        with replacing(path) as temporary:
            np.savez_compressed(temporary, allow_pickle=False, **self.arrays(), **said)

    @classmethod
    def load(cls, path: Path) -> "Matrix":
        """Read what `save` wrote at `path`."""
        with np.load(path, allow_pickle=False) as stored:
            drawn = int(stored["anomalies_drawn"]) if "anomalies_drawn" in stored else None
            categories = tuple(map(int, stored.get("categories", ())))
            warnings, of_labels = (tuple(map(str, stored.get(name, ()))) for name in WARNINGS)
            X, y, test = stored["X"], stored.get("y"), stored.get("test")
            return cls(X, y, test, drawn, categories, warnings, of_labels, grouped="grouped" in stored)
