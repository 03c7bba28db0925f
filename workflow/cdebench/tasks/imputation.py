"""Table I: hide one cell in each test row, and estimate it."""

import numpy as np

from cde.training.validation import VALIDATION_SHARE, hold_out
from cdebench.tasks.look import Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial, fill_holes, fills_of, finite

TEST_SHARE = 0.2
# One chunk of the ascent.
VALIDATION_ROWS = 512


def split(trial: Trial, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The training and test rows: the official split if there is one, or a search's fold."""
    order = generator.permutation(len(trial.matrix.X))
    if trial.matrix.test is None:
        held = np.arange(len(order)) < round(TEST_SHARE * len(order))
    else:
        held = trial.matrix.test[order]
    train, test = order[~held], order[held]
    if trial.fold is not None:
        held = np.arange(len(train)) % trial.fold[1] == trial.fold[0]
        train, test = train[~held], train[held]
    return train, test[: trial.protocol["max_test_rows"]]


def _errors(
    trial: Trial, given_train: np.ndarray, given_test: np.ndarray, generator: np.random.Generator
) -> tuple[dict[str, float], np.ndarray]:
    """Fit, and fill one hidden cell of each other row. Also returns those rows, whole."""
    train, test = fill_holes(given_train, given_test)
    candidates = ~np.isnan(given_test) & (np.ptp(train, axis=0) > 0)
    rows = np.flatnonzero(candidates.any(1))
    columns = np.where(candidates, generator.random(test.shape), -1).argmax(1)[rows]
    question = test.copy()
    question[rows, columns] = np.nan
    deviations = train.std(0)

    trial.method.fit(train)
    estimates = finite(fills_of(trial.method, question)[rows, columns], "estimates")
    errors = np.abs(estimates - test[rows, columns])
    return {"mae": np.mean(errors / deviations[columns]), "mae_raw": errors.mean()}, test


def validate(trial: Trial) -> float:
    """Minus the error on the training rows that a trained method holds out for early stopping."""
    generator = trial.generator()
    train = trial.matrix.X[split(trial, generator)[0]].astype(np.float64)
    held = hold_out(len(train), VALIDATION_SHARE, trial.seed)[1][:VALIDATION_ROWS]
    return -float(_errors(trial, train, train[held], generator)[0]["mae"])


def run(trial: Trial) -> Outcome:
    """The errors of one `trial`, and the test rows' log-likelihood if the method has one."""
    generator = trial.generator()
    train, test = (trial.matrix.X[rows].astype(np.float64) for rows in split(trial, generator))
    metrics, test = _errors(trial, train, test, generator)
    if hasattr(trial.method, "log_likelihood"):
        metrics["log_likelihood"] = trial.method.log_likelihood(test).mean()
    return Outcome(metrics)


TASK = Task(
    name="imputation",
    run=run,
    needs="impute",
    metrics=("mae", "mae_raw"),
    protocol={"max_test_rows": None},
    validate=validate,
    look=Look(
        place=10,
        heading="Table I: imputation",
        title="Table I. Imputation: mean absolute error in training deviations (lower is better)",
        headline="mae",
        higher_is_better=("log_likelihood",),
        summary=("Table I: mean rank of MAE", "mean rank"),
        paper="paper-table1.csv",
    ),
)
