"""Mixed-type tables with 30% of their cells hidden: at random, by other columns, and by their own value."""

import numpy as np

from cde.errors import InputError
from cdebench.tasks.look import Look
from cdebench.tasks.mixed_types import as_seen, mixed_type_model
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, imputations_of

MECHANISMS = ("mcar", "mar", "mnar")
HIDDEN_SHARE, LEVEL = 0.3, 0.9
# Under MAR, this share of the columns stays whole, and decides the others' missing values.
DECIDING_SHARE = 0.2


def hide(mechanism: str, X: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """A cell's log-odds of being hidden move by one for each standard deviation of what decides it."""
    from scipy.optimize import brentq
    from scipy.special import expit, ndtri
    from scipy.stats import rankdata

    ranks = rankdata(X, axis=0, nan_policy="omit") - 0.5
    scores = np.nan_to_num(ndtri(ranks / np.maximum(np.sum(~np.isnan(X), axis=0), 1)))
    columns, pull, whole = X.shape[1], np.zeros(X.shape), np.array([], dtype=int)
    if mechanism == "mar":
        whole = generator.permutation(columns)[: max(1, round(DECIDING_SHARE * columns))]
        pull = scores[:, whole] @ generator.normal(size=(len(whole), columns))
    elif mechanism == "mnar":
        pull = scores * generator.choice([-1, 1], columns)
    pull = (pull - pull.mean(0)) / np.maximum(pull.std(0), 1e-9)
    pull[:, whole] = -np.inf
    offset = brentq(lambda shift: expit(pull + shift).mean() - HIDDEN_SHARE, -30, 30)
    return (generator.random(X.shape) < expit(pull + offset)) & ~np.isnan(X)


def run(trial: Trial) -> Outcome:
    """For each mechanism, the imputations' errors, and the intervals' coverage if the method has them."""
    generator = trial.generator()
    rows = generator.permutation(len(trial.matrix.X))[: trial.protocol["max_rows"]]
    truth = trial.matrix.X[rows].astype(float)
    if truth.shape[1] < 2:
        raise InputError("hiding cells by other columns needs a table of at least two")
    coded, stds = np.isin(np.arange(truth.shape[1]), trial.matrix.categories), np.nanstd(truth, axis=0)
    metrics = {}
    for name in MECHANISMS[: trial.protocol["mechanisms"]]:
        hidden = hide(name, truth, generator)[trial.matrix.first_copies(rows)]
        table = np.where(hidden, np.nan, truth)
        method = mixed_type_model(trial, trial.matrix, table.copy())
        filled = imputations_of(method, table)
        finite(filled[hidden], "estimates")
        cells = np.nonzero(hidden & ~coded & (stds > 0))
        if len(cells[0]):
            metrics[f"mae_{name}"] = np.mean(np.abs(filled - truth)[cells] / stds[cells[1]])
        if coded.any():
            metrics[f"wrong_{name}"] = np.mean((filled != truth)[hidden & coded])
        if len(cells[0]) and hasattr(method, "impute_interval") and getattr(method, "masked_imputer_", True):
            low, high = (end[cells] for end in method.impute_interval(table, LEVEL))
            metrics[f"coverage_{name}"] = np.mean((low <= truth[cells]) & (truth[cells] <= high))
            metrics[f"width_{name}"] = np.mean((high - low) / stds[cells[1]])
    return Outcome(metrics, seen=lambda: as_seen(method, Seen(table, table, truth, filled)))


TASK = Task(
    name="missingness",
    run=run,
    needs="impute",
    metrics=tuple(f"mae_{name}" for name in MECHANISMS),
    protocol={"max_rows": 6000, "mechanisms": 3},
    typed=True,
    look=Look(
        place=70,
        heading="Mixed-type tables with missing values",
        title="Mixed-type tables, 30% of cells hidden: mean absolute error, share of wrong categories "
        "(lower is better), and the 90% intervals' coverage and width",
        headline="mae_mcar",
        columns=tuple(
            f"{name}_{how}" for name in ("mae", "wrong", "coverage", "width") for how in MECHANISMS
        ),
        summary=("Mixed-type development sets: MAE at 30% missing, geometric mean", "geometric mean"),
    ),
)
