"""Which numbers move at four times the steps, and which sign of a curve foretells it."""

import numpy as np
import pandas as pd

from cdebench.results.curves import signs
from cdebench.results.scores import HEADLINE
from cdebench.settings.schema import VARIED

LONGER = VARIED + "longer"
# A number has moved if it changed by this share of itself.
MOVED = 0.1
THRESHOLDS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3)


def budget_runs(scores: pd.DataFrame) -> pd.DataFrame:
    """Each run at the usual budget, with its `longer` value. Every other result is one for `choosing`."""
    scores, key = (
        scores[scores["metric"] == scores["task"].map(HEADLINE)],
        ["task", "dataset", "method", "seed"],
    )
    longer = scores[scores["method"].str.endswith(LONGER)]
    longer = longer.assign(method=longer["method"].str.removesuffix(LONGER), longer=longer["value"])
    runs = scores.merge(longer[[*key, "longer"]], on=key)
    places = runs.groupby(key[:2], sort=False).ngroup() + runs.groupby("method", sort=False).ngroup()
    return runs.assign(
        moved=(runs["longer"] - runs["value"]).abs() > MOVED * runs["value"], choosing=places % 2 == 0
    )


def choose_mark(runs: pd.DataFrame) -> tuple[str, float]:
    """The sign and the threshold that best part the runs that moved from the others, in the choosing half."""
    runs = runs[runs["choosing"]]

    def validation_score(mark: tuple[str, float]) -> float:
        marked = runs[mark[0]] > mark[1]
        return marked[runs["moved"]].mean() - marked[~runs["moved"]].mean()

    return max(
        ((name, threshold) for name in signs(np.ones(1)) for threshold in THRESHOLDS), key=validation_score
    )
