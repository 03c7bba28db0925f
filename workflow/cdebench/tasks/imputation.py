"""Table I: hide one cell in each test row, and estimate it."""

import copy
from typing import Any, NamedTuple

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


class _Question(NamedTuple):
    whole: np.ndarray
    # The hidden cell of each row that has one to hide.
    rows: np.ndarray
    columns: np.ndarray


class _Rows(NamedTuple):
    train: np.ndarray
    deviations: np.ndarray
    test: _Question
    validation: _Question


def _rows(trial: Trial) -> _Rows:
    generator = trial.generator()
    given, test = (trial.matrix.X[rows].astype(np.float64) for rows in split(trial, generator))
    held = given[hold_out(len(given), VALIDATION_SHARE, trial.seed)[1][:VALIDATION_ROWS]]
    train, whole = fill_holes(given, both := np.concatenate([test, held]))
    candidates, asked = ~np.isnan(both) & (np.ptp(train, axis=0) > 0), []
    for part in (slice(len(test)), slice(len(test), None)):
        rows, draws = (
            np.flatnonzero(candidates[part].any(1)),
            copy.deepcopy(generator).random(whole[part].shape),
        )
        asked.append(_Question(whole[part], rows, np.where(candidates[part], draws, -1).argmax(1)[rows]))
    return _Rows(train, train.std(0), *asked)


def _errors(model: Any, asked: _Question, deviations: np.ndarray) -> dict[str, float]:
    holed, hidden = asked.whole.copy(), (asked.rows, asked.columns)
    holed[hidden] = np.nan
    errors = np.abs(finite(fills_of(model, holed)[hidden], "estimates") - asked.whole[hidden])
    return {"mae": np.mean(errors / deviations[asked.columns]), "mae_raw": errors.mean()}


def validate(trial: Trial) -> float:
    """Minus the error on the training rows that a trained method holds out for early stopping."""
    rows = trial.once(_rows)
    return -float(_errors(trial.fitted(rows.train), rows.validation, rows.deviations)["mae"])


def run(trial: Trial) -> Outcome:
    """The errors of one `trial`, and the test rows' log-likelihood if the method has one."""
    rows = trial.once(_rows)
    metrics = _errors(model := trial.fitted(rows.train), rows.test, rows.deviations)
    if hasattr(model, "log_likelihood"):
        metrics["log_likelihood"] = model.log_likelihood(rows.test.whole).mean()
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
