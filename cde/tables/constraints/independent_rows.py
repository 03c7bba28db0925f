"""Choosing the rows that count as independent observations: a customer counts once, however many orders."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

SCREENED_ROWS, FEWEST_BLANKS = 5000, 40
# An attribute may split the entities by this factor, since two of them can share a value by chance.
SLACK, FEWEST_ENTITIES, MOST_STARTS = 1.5, 10, 5


class SearchSample(NamedTuple):
    """The rows on which patterns are sought, and for each column, which of those are independent."""

    rows: pd.DataFrame
    independent: dict[str, np.ndarray]


def search_sample(frame: pd.DataFrame, ids: Sequence[np.ndarray] = ()) -> SearchSample:
    """Sample the rows of `frame`. `ids` are the codes of the table's ID columns, which `frame` lacks."""
    rows = np.arange(len(frame))
    if len(frame) > SCREENED_ROWS:
        rows = pd.Series(rows).sample(SCREENED_ROWS, random_state=0).to_numpy()
        # A rare blank would hardly be among them, and its cause would go unseen.
        blanks = (cells.isna().to_numpy() for _, cells in frame.items())
        rare = [np.flatnonzero(one) for one in blanks if one[rows].sum() < FEWEST_BLANKS]
        more = [one[:: 1 + len(one) // FEWEST_BLANKS] for one in rare]
        rows = pd.unique(np.concatenate([rows, *more]))[: 2 * SCREENED_ROWS]
    return SearchSample(some := frame.iloc[rows], _independent_rows(some, [one[rows] for one in ids]))


def _independent_rows(frame: pd.DataFrame, ids: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
    """For each column, a mask of rows: the first of each entity if it repeats with that, or else all.

    Entities are given by `ids`, or show as a column of many values with which others repeat.
    """
    rows, generator = len(frame), np.random.default_rng(0)
    codes = {str(name): pd.factorize(cells, use_na_sentinel=False)[0] for name, cells in frame.items()}
    finest = sorted(codes, key=lambda name: -codes[name].max())
    blank = {str(name): cells.isna().to_numpy() for name, cells in frame.items()}
    starts = [(pd.factorize(one)[0], np.zeros(rows, dtype=bool)) for one in ids]
    starts += [(codes[name], blank[name]) for name in finest]
    found = dict.fromkeys(codes, np.ones(rows, dtype=bool))
    for start, unknown in [one for one in starts if FEWEST_ENTITIES <= one[0].max() + 1 <= rows / 2][
        :MOST_STARTS
    ]:
        entities, own = start, list[str]()
        for name in (name for name in finest if codes[name] is not start):
            both, shuffled = (
                _pairs(entities, one) for one in (codes[name], generator.permutation(codes[name]))
            )
            added, by_chance = both.max() - entities.max(), shuffled.max() - entities.max()
            if both.max() <= SLACK * entities.max() and 4 * (added + 1) < by_chance:
                entities, own = both, [*own, name]
        # Rows that lack the value are one entity only if another column of many values says so.
        for name in (name for name in own if codes[name].max() >= FEWEST_ENTITIES):
            unknown = unknown & blank[name]
        # Nor does a value that very many rows share, such as a zero, identify one.
        is_common = (np.bincount(entities) > rows / FEWEST_ENTITIES)[entities]
        first = ~pd.Series(entities).duplicated().to_numpy() | unknown | is_common
        for name in [*own, *(name for name in codes if own and codes[name] is start)]:
            found[name] = min(found[name], first, key=np.count_nonzero)
    return found


def _pairs(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return pd.factorize(one * (other.max() + 1) + other)[0]
