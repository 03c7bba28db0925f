"""How far a published number may move when it is trained again."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

CELL = ["task", "dataset", "method", "metric"]
# The validation loss at a run's first check: a run too short for rounding to lead astray.
FIRST_LOSS = "first_loss"
# A few trials miss the largest move, so a tolerance is this many times the largest that they saw.
MARGIN = 4.0
# At worst, other rounding makes a run as different as another seed's; this many standard errors of that.
STANDARD_ERRORS, FEWEST_SEEDS = 3.0, 3
# The least tolerances, as shares of the value. Early stopping may pick another step, though no trial saw it.
CLOSED_FORM_TOLERANCE, LEAST_FIRST_LOSS, LEAST_TRAINED = 1e-4, 0.002, 0.02
# These count rows or components, and so move in steps: by one of some forty anomalies, or by one.
LEAST_STEP = {"precision": 0.03, "recall": 0.03, "f1": 0.03, "components": 1.0}
UNMEASURED = 0.2
# The share of its value by which a number must not move unnoticed.
NOTICEABLE = 0.2


def allowed_move(
    cell: tuple[str, ...],
    size: float,
    trained: bool,
    rounding: pd.DataFrame | None,
    values: Sequence[float] = (),
    seeds: int = 1,
) -> float:
    """For the mean of `seeds` seeds. `values` are the committed ones of all the cell's seeds.

    From the moves that `cde-bench rounding` measured on this cell; or else from the spread of its
    own seeds; and only if it has too few of those, from the moves of the cells most like it.
    """
    least, known = _least(cell[3], size, trained), pd.Series(values, dtype=float).dropna()
    if len(own := _alike(cell, CELL, rounding)):
        return max(least, MARGIN * own["moved"].max() * math.sqrt(min(1, FEWEST_SEEDS / seeds)))
    if not trained:
        return least
    if len(known) >= FEWEST_SEEDS:
        return max(least, STANDARD_ERRORS * known.std() * math.sqrt(2 / seeds))
    for names in (["task", "method", "metric"], ["task", "metric"]):
        if len(alike := _alike(cell, names, rounding)):
            return max(least, MARGIN * (size / alike["size"].clip(lower=1e-2) * alike["moved"]).max())
    return max(least, UNMEASURED * size)


def seeds_to_judge(
    cell: tuple[str, ...], trained: bool, rounding: pd.DataFrame | None, values: pd.Series
) -> int | None:
    """The fewest seeds, from the first on, in whose mean a NOTICEABLE move shows; None if all are too few."""
    for seeds in range(1, len(values) + 1):
        size = values.iloc[:seeds].abs().mean()
        if allowed_move(cell, size, trained, rounding, list(values), seeds) < NOTICEABLE * size:
            return seeds
    return None


def _least(metric: str, size: float, trained: bool) -> float:
    if metric == FIRST_LOSS:
        return LEAST_FIRST_LOSS * max(size, 1)
    if trained:
        return max(LEAST_TRAINED * size, LEAST_STEP.get(metric, 0))
    return CLOSED_FORM_TOLERANCE * max(size, 1e-2)


def _alike(cell: tuple[str, ...], names: list[str], rounding: pd.DataFrame | None) -> pd.DataFrame:
    if rounding is None:
        return pd.DataFrame()
    return rounding[np.all([rounding[name].array == cell[CELL.index(name)] for name in names], axis=0)]
