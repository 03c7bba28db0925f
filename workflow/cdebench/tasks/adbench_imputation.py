"""Imputation on ADBench: learn from a table with scattered missing values, and impute them."""

import numpy as np

from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, imputations_of

HIDDEN_SHARE = 0.1


def run(trial: Trial) -> Outcome:
    """The mean absolute error of one `trial`, in the columns' standard deviations."""
    generator = trial.generator()
    rows = generator.permutation(len(trial.matrix.X))[: trial.protocol["max_rows"]]
    truth, origins = trial.matrix.X[rows].astype(np.float64), trial.matrix.origins
    draws = generator.random(truth.shape)[np.ix_(trial.matrix.first_copies(rows), origins)]
    hidden = (draws < HIDDEN_SHARE) & ~np.isnan(truth)
    table = np.where(hidden, np.nan, truth)
    stds = np.nanstd(table, axis=0)
    varying = np.nanmax(table, axis=0) > np.nanmin(table, axis=0)

    model = trial.fitted(table.copy())
    asked = slice(trial.protocol["max_test_rows"])
    where = np.nonzero((hidden & varying)[asked])
    filled = imputations_of(model, table[asked])
    errors = np.abs(finite(filled[where], "estimates") - truth[where]) / stds[where[1]]
    # A category's 0/1 columns together count as one cell.
    mae = np.average(errors, weights=1 / np.bincount(origins, varying)[origins[where[1]]])
    return Outcome({"mae": float(mae)}, seen=lambda: Seen(table, table[asked], truth[asked], filled))


TASK = Task(
    name="adbench-imputation",
    run=run,
    needs="impute",
    metrics=("mae",),
    protocol={"max_rows": 20_000, "max_test_rows": None},
    look=Look(
        place=60,
        heading="ADBench as tables",
        title="ADBench as tables, 10% of cells hidden: mean absolute error (lower is better)",
        headline="mae",
        summary=("ADBench, development sets: imputation MAE, geometric mean", "geometric mean"),
        figures=("ranks",),
    ),
)
