"""Stand-ins for the blanks that do not apply, to learn from.

A sampler draws a row cell by cell, and takes a cell that is not yet drawn for a blank. Had it learned
that this blank marks a group, it would draw that group too often.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cde.tables.constraints.structural_missing import Blank

MOST_DONORS, NEIGHBOURS = 500, 5


def padded(blanks: Sequence[Blank], frame: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Each such blank takes its value from a row with like numbers, so the column keeps its relations."""
    if not blanks:
        return frame
    from sklearn.neighbors import NearestNeighbors

    result, generator = frame.copy(), np.random.default_rng(seed)
    numbers = frame.select_dtypes("number").drop(columns=[one.column for one in blanks], errors="ignore")
    # The zeros serve a table that has no other numbers; the noise breaks ties.
    places = np.column_stack([numbers.rank(pct=True).fillna(0.5), np.zeros(len(frame))])
    places += generator.normal(0, 1e-3, places.shape)
    for name in dict.fromkeys(one.column for one in blanks):
        wanted = np.any([one.applies(frame[one.when]) for one in blanks if one.column == name], axis=0)
        rows, known = np.flatnonzero(wanted & frame[name].isna()), np.flatnonzero(frame[name].notna())
        if len(rows) and len(donors := generator.permutation(known)[:MOST_DONORS]):
            search = NearestNeighbors(n_neighbors=min(NEIGHBOURS, len(donors))).fit(places[donors])
            near = search.kneighbors(places[rows], return_distance=False)
            chosen = near[np.arange(len(rows)), generator.integers(near.shape[1], size=len(rows))]
            result.iloc[rows, frame.columns.get_loc(name)] = frame[name].iloc[donors[chosen]].to_numpy()
    return result
