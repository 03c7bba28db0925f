"""Which rows count as evidence about a column. A customer's details are one piece, however many orders."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

SCREENED_ROWS = 5000
# An owner's column may split the owners by this much, since two of them can share a value by chance.
SLACK, FEWEST_OWNERS, MOST_STARTS = 1.5, 10, 5


class Evidence(NamedTuple):
    """The rows on which patterns are sought, and for each column, which of those count."""

    rows: pd.DataFrame
    witnesses: dict[str, np.ndarray]


def evidence_in(frame: pd.DataFrame, ids: Sequence[np.ndarray] = ()) -> Evidence:
    """`ids` are the codes of the table's ID columns, which `frame` lacks."""
    rows = pd.Series(np.arange(len(frame)))
    rows = (rows.sample(SCREENED_ROWS, random_state=0) if len(frame) > SCREENED_ROWS else rows).to_numpy()
    return Evidence(some := frame.iloc[rows], _witnesses(some, [one[rows] for one in ids]))


def _witnesses(frame: pd.DataFrame, ids: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
    """For each column, a mask of rows: the first of each owner if it repeats with its owner, or else all.

    Owners are given by `ids`, or show as a column of many values with which others repeat.
    """
    rows, generator = len(frame), np.random.default_rng(0)
    codes = {str(name): pd.factorize(cells, use_na_sentinel=False)[0] for name, cells in frame.items()}
    finest = sorted(codes, key=lambda name: -codes[name].max())
    starts = [*(pd.factorize(one)[0] for one in ids), *(codes[name] for name in finest)]
    found = dict.fromkeys(codes, np.ones(rows, dtype=bool))
    for start in [one for one in starts if FEWEST_OWNERS <= one.max() + 1 <= rows / 2][:MOST_STARTS]:
        owners, own = start, list[str]()
        for name in (name for name in finest if codes[name] is not start):
            both, shuffled = (
                _pairs(owners, one) for one in (codes[name], generator.permutation(codes[name]))
            )
            added, by_chance = both.max() - owners.max(), shuffled.max() - owners.max()
            if both.max() <= SLACK * owners.max() and 4 * (added + 1) < by_chance:
                owners, own = both, [*own, name]
        # A value that very many rows share, such as a zero or a hole, is nobody's own.
        first = (
            ~pd.Series(owners).duplicated().to_numpy() | (np.bincount(owners) > rows / FEWEST_OWNERS)[owners]
        )
        for name in [*own, *(name for name in codes if own and codes[name] is start)]:
            found[name] = min(found[name], first, key=np.count_nonzero)
    return found


def _pairs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return pd.factorize(one * (other.max() + 1) + other)[0]
