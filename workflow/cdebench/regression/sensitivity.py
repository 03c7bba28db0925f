"""Which numbers of Tables I and II the check would notice moving by a fifth."""

import pandas as pd

from cdebench.regression.retraining import tolerances_of
from cdebench.regression.staleness import RESULTS
from cdebench.regression.tolerance import MEASURE_KEY
from cdebench.report.layout import Table, plain_table
from cdebench.results.folders import MAIN_SUITE
from cdebench.results.scores import HEADLINE, read_csv

TABLES = {"imputation": "Table I", "anomaly": "Table II"}


def seeds_needed() -> dict[tuple[str, ...], int | None]:
    """For each result of the two tables, the seeds in whose mean such a move shows; None if it never does."""
    scores = read_csv(RESULTS / MAIN_SUITE / "scores.csv")
    scores = scores[scores["task"].isin(TABLES) & (scores["metric"] == scores["task"].map(HEADLINE))]
    tolerances = tolerances_of(MAIN_SUITE, scores)
    return {measure[:3]: tolerances.seeds_to_judge(measure) for measure in tolerances.values}


def sensitivity() -> pd.DataFrame:
    """For each result, whether the move is `noticed`."""
    rows = [[*result, seeds is not None] for result, seeds in seeds_needed().items()]
    return pd.DataFrame(rows, columns=[*MEASURE_KEY[:3], "noticed"]).set_index(MEASURE_KEY[:3])


def sensitivity_table() -> Table:
    """For each table, the share of its results whose move is noticed, and the others by name."""
    rows = []
    for task, here in sensitivity().reset_index().groupby("task", sort=False):
        missed = here[~here["noticed"]].groupby("method", sort=False)["dataset"].agg(", ".join)
        others = "; ".join(f"`{method}` on {datasets}" for method, datasets in missed.items())
        count = f"{here['noticed'].sum()} of {len(here)} ({here['noticed'].mean():.0%})"
        rows.append([TABLES[str(task)], count, others or "none"])
    return plain_table(
        "", ["table", "results in which a move of a fifth fails the check", "the others"], rows
    )
