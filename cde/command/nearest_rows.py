"""Checking samples for memorisation: exact copies, and the distance to the nearest real row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cde.columns.kinds import NUMBER
from cde.tables.inference.column_types import Column
from cde.tables.inference.number_formats import rounded

# Distances are from so many rows of each kind, to so many real rows at most.
FEWEST_ASKED, ASKED_ROWS, MOST_CELLS_COMPARED = 30, 500, 100_000
# Samples are too near below this share of the real rows' distance, if that is more than chance.
NEARER = 0.9


@dataclass(frozen=True)
class NearestRowReport:
    """Counts of exact copies, and the distances from samples and from real rows to the nearest real row."""

    samples: int
    copies: int
    # The share of real rows that have a copy among the other real rows.
    repeats: float
    # Mean distances to the nearest real row: from a sample, and from another real row.
    from_samples: float
    from_real: float
    # The standard error of their difference.
    error: float

    def lines(self) -> list[str]:
        """The report, with a warning if samples lie nearer."""
        lines = [
            f"{self.copies:,} of {self.samples:,} samples are exact copies of a real row; "
            f"{self.repeats:.1%} of the real rows are copies of another.",
            f"The nearest real row is {self.from_samples:.3g} from a sample on average, and "
            f"{self.from_real:.3g} from another real row.",
        ]
        copied = self.copies / self.samples > self.repeats / NEARER + 0.01
        if copied or self.from_samples < min(NEARER * self.from_real, self.from_real - 3 * self.error):
            lines.append(
                "Warning: samples lie nearer to real rows than those do to each other; share with care."
            )
        return lines


def surplus_copies(drawn: pd.DataFrame, real: pd.DataFrame, columns: Sequence[Column]) -> np.ndarray:
    """The samples that copy a unique real row, as far as samples copy more often than real rows repeat."""
    new, old = np.split(_keys(_as_numbers(drawn, real, columns)), [len(drawn)])
    is_repeated = pd.Series(old).duplicated(keep=False).to_numpy()
    surplus = np.isin(new, old).sum() - int(len(new) * is_repeated.mean() / NEARER)
    return np.flatnonzero(np.isin(new, old[~is_repeated]))[: max(0, surplus)]


def compare_with_real(
    drawn: pd.DataFrame, real: pd.DataFrame, columns: Sequence[Column], seed: int
) -> NearestRowReport:
    """Numbers differ in standard deviations; another category, or a missing value, differs by 1."""
    both, generator = _as_numbers(drawn, real, columns), np.random.default_rng(seed)
    keys = _keys(both)
    known = (
        len(drawn) + generator.permutation(len(real))[: max(ASKED_ROWS, MOST_CELLS_COMPARED // len(columns))]
    )

    def nearest(asked: np.ndarray) -> np.ndarray:
        squares = np.where(asked[:, None] == known, np.inf, 0).astype(np.float32)
        for column, cells in zip(columns, both, strict=True):
            unit = (np.nanstd(cells[known]) if not np.isnan(cells[known]).all() else 0) or 1
            gaps = ((cells[asked, None] - cells[known]) / unit).astype(np.float32)
            apart = gaps * gaps if column.kind == NUMBER else gaps != 0
            squares += np.where(np.isnan(gaps), np.isnan(cells[asked, None]) != np.isnan(cells[known]), apart)
        return np.sqrt(squares.min(1))

    # A missing value that no sample has would set a real row apart, so the most complete rows are used.
    missing = sum(
        (np.isnan(cells[known]) for cells in both if not np.isnan(cells[: len(drawn)]).any()), 0 * known
    )
    fullest = known[missing <= np.sort(missing)[:FEWEST_ASKED][-1]]
    distances = nearest(np.arange(min(len(drawn), ASKED_ROWS))), nearest(fullest[:ASKED_ROWS])
    return NearestRowReport(
        len(drawn),
        int(np.isin(keys[: len(drawn)], keys[len(drawn) :]).sum()),
        float(pd.Series(keys[len(drawn) :]).duplicated(keep=False).mean()),
        float(distances[0].mean()),
        float(distances[1].mean()),
        float(np.sqrt(sum(one.var() / len(one) for one in distances))),
    )


def _as_numbers(drawn: pd.DataFrame, real: pd.DataFrame, columns: Sequence[Column]) -> list[np.ndarray]:
    """Each column of the samples and then the real rows: numbers as they are written, or codes."""
    both = []
    for column in columns:
        cells = pd.concat(
            [one[column.name].astype(float if column.kind == NUMBER else object) for one in (drawn, real)]
        )
        both.append(
            rounded(column, cells.to_numpy())
            if column.kind == NUMBER
            else np.where(cells.isna(), np.nan, pd.factorize(cells)[0])
        )
    return both


def _keys(columns: list[np.ndarray]) -> np.ndarray:
    return pd.util.hash_pandas_object(
        pd.DataFrame(dict(enumerate(columns)), copy=False), index=False
    ).to_numpy()
