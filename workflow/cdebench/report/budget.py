"""What four times the steps would change, and whether the † foretells it."""

from itertools import combinations

import numpy as np
import pandas as pd

from cdebench.report.layout import plain_table
from cdebench.report.tables import Table, method_label, number
from cdebench.results.curves import MARK
from cdebench.results.scores import HIGHER_IS_BETTER
from cdebench.verdicts.budget import MOVED, budget_runs, choose_mark


def mark_table(scores: pd.DataFrame) -> Table:
    """How often marked and unmarked runs moved with longer training."""
    runs, rows = budget_runs(scores), []
    for name, marked in (("†", runs["dagger"]), ("status unconverged", runs["status"] == "unconverged")):
        rows.append([name, *(f"{runs['moved'][part].sum()} of {part.sum()}" for part in (marked, ~marked))])
    sign, threshold = choose_mark(runs)
    note = (
        f"A run moved if its number changed by over {MOVED:.0%}. † marks a run whose last quarter of checks "
        f"brought over {MARK[1]:.0%} of the fall in its validation loss. That is a convention; on half of "
        f"these runs the best sign would be `{sign}` over {threshold:.0%}."
    )
    header = ["mark", "marked runs that moved", "other runs that moved"]
    return plain_table("Does the mark foretell which numbers move?", header, rows, note)


def _cells(scores: pd.DataFrame) -> pd.DataFrame:
    runs = budget_runs(scores)
    runs = runs.assign(dataset=runs["dataset"] + np.where(runs["data"] == "partial", " (partial)", ""))
    runs = runs.assign(method=list(map(method_label, runs["task"], runs["method"])))
    figures = {"value": "mean", "longer": "mean", "dagger": "any"}
    return runs.groupby(["dataset", "metric", "method"], sort=False).agg(figures).reset_index()


def order_table(scores: pd.DataFrame) -> Table:
    """Which methods change places with longer training."""
    rows = []
    for (dataset, metric), here in _cells(scores).groupby(["dataset", "metric"], sort=False):
        here = here.sort_values("value", ascending=metric not in HIGHER_IS_BETTER)
        changes = here["longer"] / here["value"] - 1
        swaps = [
            f"{b.method} passes {a.method}"
            for a, b in combinations(here.itertuples(), 2)
            if (a.value - b.value) * (a.longer - b.longer) < 0
        ]
        largest = changes.abs().idxmax()
        moves = [f"{changes.abs().median():.0%}", f"{changes[largest]:+.0%} ({here['method'][largest]})"]
        rows.append([dataset, metric, *moves, "; ".join(swaps) or "none"])
    header = ["dataset", "measure", "median move", "largest move", "changes of order"]
    seeds = " or ".join(map(str, sorted(set(scores.groupby("task")["seed"].nunique()))))
    return plain_table(
        "At four times the steps", header, rows, f"{seeds} seed(s), so close methods may swap by chance."
    )


def moves_table(scores: pd.DataFrame) -> Table:
    """Each number at the usual and at the longer training."""
    rows = (
        [
            *cell[:3],
            number(cell.value) + "†" * cell.dagger,
            number(cell.longer),
            f"{cell.longer / cell.value - 1:+.0%}",
        ]
        for cell in _cells(scores).itertuples(index=False)
    )
    return plain_table(
        "How far each number moved", ["dataset", "measure", "method", "usual", "longer", "change"], rows
    )
