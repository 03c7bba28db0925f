"""The columns that explain a score."""

import numpy as np
import pandas as pd
import pytest

from cde.command.scoring import unusual_columns


@pytest.mark.parametrize("width", [12, 500])
def test_the_columns_that_lower_a_score_are_named(rng, width):
    frame = pd.DataFrame(rng.uniform(-0.1, 0.1, (20, width))).add_prefix("c")
    frame.iloc[3, [1, width - 1]], frame.iloc[8, 7] = [5, 6], 4

    def score(rows):
        return -np.nansum(rows.to_numpy() ** 2, axis=1)

    named = unusual_columns(score, frame, score(frame))
    assert {row: names for row, names in enumerate(named) if names} == {3: f"c{width - 1} | c1", 8: "c7"}
