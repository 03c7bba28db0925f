"""Choosing the rows that count as independent observations: a customer counts once, however many orders."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

SCREENED_ROWS = 5000
# An attribute may split the entities by this factor, since two of them can share a value by chance.
SLACK, FEWEST_ENTITIES, MOST_STARTS = 1.5, 10, 5


class SearchSample(NamedTuple):
    """The rows on which patterns are sought, and for each column, which of those are independent."""

    rows: pd.DataFrame
    independent: dict[str, np.ndarray]


def search_sample(frame: pd.DataFrame, ids: Sequence[np.ndarray] = ()) -> SearchSample:
    """Sample the rows of `frame`. `ids` are the codes of the table's ID columns, which `frame` lacks."""
    rows = pd.Series(np.arange(len(frame)))
    rows = (rows.sample(SCREENED_ROWS, random_state=0) if len(frame) > SCREENED_ROWS else rows).to_numpy()
    return SearchSample(some := frame.iloc[rows], _independent_rows(some, [one[rows] for one in ids]))


def _independent_rows(frame: pd.DataFrame, ids: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
    """For each column, a mask of rows: the first of each entity if it repeats with that, or else all.

    Entities are given by `ids`, or show as a column of many values with which others repeat.
    """
    rows, generator = len(frame), np.random.default_rng(0)
    codes = {str(name): pd.factorize(cells, use_na_sentinel=False)[0] for name, cells in frame.items()}
    finest = sorted(codes, key=lambda name: -codes[name].max())
    starts = [*(pd.factorize(one)[0] for one in ids), *(codes[name] for name in finest)]
    found = dict.fromkeys(codes, np.ones(rows, dtype=bool))
    for start in [one for one in starts if FEWEST_ENTITIES <= one.max() + 1 <= rows / 2][:MOST_STARTS]:
        entities, own = start, list[str]()
        for name in (name for name in finest if codes[name] is not start):
            both, shuffled = (
                _pairs(entities, one) for one in (codes[name], generator.permutation(codes[name]))
            )
            added, by_chance = both.max() - entities.max(), shuffled.max() - entities.max()
            if both.max() <= SLACK * entities.max() and 4 * (added + 1) < by_chance:
                entities, own = both, [*own, name]
        # A value that very many rows share, such as a zero or a missing value, identifies no entity.
        first = (
            ~pd.Series(entities).duplicated().to_numpy()
            | (np.bincount(entities) > rows / FEWEST_ENTITIES)[entities]
        )
        for name in [*own, *(name for name in codes if own and codes[name] is start)]:
            found[name] = min(found[name], first, key=np.count_nonzero)
    return found


def _pairs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return pd.factorize(one * (other.max() + 1) + other)[0]
