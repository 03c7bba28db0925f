"""Which numbers of Tables I and II the check would notice moving by a fifth."""

import pandas as pd

from cdebench.config import load_params
from cdebench.guard.ledger import RESULTS
from cdebench.guard.regression import differences
from cdebench.guard.retraining import measured_rounding
from cdebench.guard.tolerance import CELL, NOTICEABLE, seeds_to_judge
from cdebench.plan import Plan
from cdebench.report.layout import Exhibit, plain_table
from cdebench.results.folders import MAIN_SUITE
from cdebench.results.scores import HEADLINE, read_csv

TABLES = {"imputation": "Table I", "anomaly": "Table II"}


def sensitivity() -> pd.DataFrame:
    """For each result: the `seeds` that the check trains, and whether a move up and down is `noticed`."""
    scores, rounding = read_csv(RESULTS / MAIN_SUITE / "scores.csv"), measured_rounding()
    scores = scores[scores["task"].isin(TABLES) & (scores["metric"] == scores["task"].map(HEADLINE))]
    plan, rows = Plan(load_params({"suite": MAIN_SUITE})), []
    for cell, runs in scores.groupby(CELL, sort=False):
        is_trained = "torch" in plan.recipe(*cell[:3])["code"]["libraries"]
        seeds = seeds_to_judge(cell, is_trained, rounding, runs["value"]) or 1
        fresh, trained = runs[runs["seed"] < seeds], {(cell[0], cell[2])} if is_trained else set()
        moved = (fresh.assign(value=fresh["value"] * (1 + sign * NOTICEABLE)) for sign in (1, -1))
        rows.append([*cell[:3], seeds, all(differences(runs, one, trained, rounding) for one in moved)])
    return pd.DataFrame(rows, columns=[*CELL[:3], "seeds", "noticed"]).set_index(CELL[:3])


def sensitivity_table() -> Exhibit:
    rows = []
    for task, here in sensitivity().reset_index().groupby("task", sort=False):
        missed = here[~here["noticed"]].groupby("method", sort=False)["dataset"].agg(", ".join)
        others = "; ".join(f"`{method}` on {datasets}" for method, datasets in missed.items())
        count = f"{here['noticed'].sum()} of {len(here)} ({here['noticed'].mean():.0%})"
        rows.append([TABLES[str(task)], count, others or "none"])
    return plain_table(
        "", ["table", "results in which a move of a fifth fails the check", "the others"], rows
    )
