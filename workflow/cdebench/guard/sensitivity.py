"""Which numbers of Tables I and II the check would notice moving by a fifth."""

from collections.abc import Iterator

import pandas as pd

from cdebench.guard.ledger import RESULTS
from cdebench.guard.regression import differences
from cdebench.guard.retraining import measured_rounding
from cdebench.guard.tolerance import CELL, NOTICEABLE, seeds_to_judge
from cdebench.planning.plan import Plan
from cdebench.report.layout import Exhibit, plain_table
from cdebench.results.folders import MAIN_SUITE
from cdebench.results.scores import HEADLINE, read_csv
from cdebench.settings.config import load_params

TABLES = {"imputation": "Table I", "anomaly": "Table II"}


def _results() -> Iterator[tuple[tuple[str, ...], pd.DataFrame, bool, int]]:
    """Each headline number's key and runs, whether it is trained, and the seeds that the check trains."""
    scores, rounding = read_csv(RESULTS / MAIN_SUITE / "scores.csv"), measured_rounding()
    scores = scores[scores["task"].isin(TABLES) & (scores["metric"] == scores["task"].map(HEADLINE))]
    plan = Plan(load_params({"suite": MAIN_SUITE}))
    for cell, runs in scores.groupby(CELL, sort=False):
        is_trained = "torch" in plan.recipe(*cell[:3])["code"]["libraries"]
        yield cell, runs, is_trained, seeds_to_judge(cell, is_trained, rounding, runs["value"]) or 1


def seeds_needed() -> dict[tuple[str, ...], int]:
    """For each result of the two tables, how many seeds make its tolerance tight."""
    return {cell[:3]: seeds for cell, _, _, seeds in _results()}


def sensitivity() -> pd.DataFrame:
    """For each result, whether a move up and down is `noticed` in the seeds that the check trains."""
    rows, rounding = [], measured_rounding()
    for cell, runs, is_trained, seeds in _results():
        fresh, trained = runs[runs["seed"] < seeds], {(cell[0], cell[2])} if is_trained else set()
        moved = (fresh.assign(value=fresh["value"] * (1 + sign * NOTICEABLE)) for sign in (1, -1))
        rows.append([*cell[:3], all(differences(runs, one, trained, rounding) for one in moved)])
    return pd.DataFrame(rows, columns=[*CELL[:3], "noticed"]).set_index(CELL[:3])


def sensitivity_table() -> Exhibit:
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
