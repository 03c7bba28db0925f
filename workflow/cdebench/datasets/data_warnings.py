"""What in a user's table could make a number on it meaningless."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cdebench.datasets.matrix import Matrix

FEWEST_ROWS, FEWEST_ANOMALIES, MOST_COPIES = 100, 10, 0.05
# A column gives the answer away if it alone tells all but this share of each kind of row.
MISSED = 0.01


def about_rows(matrix: Matrix) -> list[str]:
    """Too few rows, and a test file that repeats the training file."""
    rows, test = len(matrix.X), matrix.test
    said = [f"{rows} rows are too few for a steady measure"] * (rows < FEWEST_ROWS)
    kinds = pd.util.hash_pandas_object(pd.DataFrame(matrix.X), index=False)
    if test is not None and (copies := kinds[test].isin(kinds[~test])).mean() > MOST_COPIES:
        said.append(f"{copies.sum():,} of the {test.sum():,} test rows are copies of training rows")
    return said


def about_labels(matrix: Matrix, names: Sequence[str]) -> list[str]:
    """Too many anomalies or too few, and columns that give them away."""
    odd, said = np.asarray(matrix.y) == 1, []
    if odd.mean() > 0.5:
        said.append(f"{odd.sum():,} of {len(odd):,} rows count as anomalies; is `anomaly` the right value?")
    if (count := np.sum(odd if matrix.test is None else odd & matrix.test)) < FEWEST_ANOMALIES:
        said.append(f"{count} anomalies are too few for a steady measure")
    elif telling := [
        name for at, name in enumerate(names) if _tells(matrix.X[:, at], odd, at in matrix.categories)
    ]:
        said.append(
            f"the column {telling[0]} alone gives the label away; if it is no measurement, `ignore` it"
        )
    return said


def _tells(column: np.ndarray, odd: np.ndarray, is_category: bool) -> bool:
    missing = np.isnan(column)
    if is_category:
        # Each category stands for its share of anomalies; one that is met once says nothing.
        groups = pd.Series(odd).groupby(np.where(missing, -1, column))
        column = groups.transform("mean").where(groups.transform("size") > 1, odd.mean()).to_numpy()
    signs = [missing, ~missing]
    if len(usual := column[~odd & ~np.isnan(column)]):
        low, high = np.quantile(usual, [MISSED, 1 - MISSED])
        signs += [column < low, column > high]
    return any(sign[odd].mean() >= 1 - MISSED and sign[~odd].mean() <= 2 * MISSED for sign in signs)
