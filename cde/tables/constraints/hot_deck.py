"""Hot-deck imputation of structurally missing values, for training only.

The sampler draws a row cell by cell, and treats a cell that is not yet drawn as missing. Had it learned
that this missing value marks a group, it would draw that group too often.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cde.tables.constraints.structural_missing import MissingRule

MOST_DONORS, NEIGHBOURS = 500, 5


def hot_deck_impute(blanks: Sequence[MissingRule], frame: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Copy each such value from a row with similar numbers, so that the column keeps its correlations."""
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
