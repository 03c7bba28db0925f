"""Table I: hide one cell in each test row, and estimate it."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from baselines.adapter import shaped
from cde.errors import InputError
from cde.training.validation import VALIDATION_SHARE, hold_out
from cdebench.tasks.look import Aside, Look
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, imputations_of, impute_medians

TEST_SHARE = 0.2
# One chunk of gradient ascent.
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
    # Without the validation rows.
    fewer: np.ndarray | None
    stds: np.ndarray
    test: _Question
    validation: _Question


def _rows(trial: Trial) -> _Rows:
    generator = trial.generator()
    given, test = (trial.matrix.X[rows].astype(np.float64) for rows in split(trial, generator))
    held = hold_out(len(given), VALIDATION_SHARE, trial.seed)[1][:VALIDATION_ROWS]
    train, whole = impute_medians(given, both := np.concatenate([test, given[held]]))
    varying, asked = np.ptp(train, axis=0) > 0, []
    candidates = ~np.isnan(both) & varying
    for part in (slice(len(test)), slice(len(test), None)):
        rows, draws = (
            np.flatnonzero(candidates[part].any(1)),
            copy.deepcopy(generator).random(whole[part].shape),
        )
        asked.append(_Question(whole[part], rows, np.where(candidates[part], draws, -1).argmax(1)[rows]))
    if not len(asked[0].rows) or (trial.tuned and len(held) == len(given)):
        raise InputError(f"{len(trial.matrix.X)} rows are too few to hide cells in, or no column varies")
    fewer = np.delete(train, held, axis=0) if trial.tuned else None
    return _Rows(train, fewer, np.where(varying, train.std(0), 1), *asked)


def _rows_to_tune_on(trial: Trial, rows: _Rows) -> np.ndarray:
    """Our trained methods keep the validation rows out of the fit themselves."""
    keeps_out = getattr(trial.method, "holds_out_rows", False) and trial.method.random_state == trial.seed
    return rows.train if keeps_out or rows.fewer is None else rows.fewer


def _masked(trial: Trial, asked: _Question) -> np.ndarray:
    masked, origins = asked.whole.copy(), trial.matrix.origins
    masked[asked.rows] = np.where(origins == origins[asked.columns, None], np.nan, masked[asked.rows])
    return masked


def _errors(filled: np.ndarray, asked: _Question, stds: np.ndarray) -> dict[str, float]:
    hidden = asked.rows, asked.columns
    errors = np.abs(finite(filled[hidden], "estimates") - asked.whole[hidden])
    return {"mae": np.mean(errors / stds[asked.columns]), "mae_raw": errors.mean()}


def _log_likelihoods(model: Any, asked: _Question) -> np.ndarray:
    return shaped(model.log_likelihood(asked.whole), (len(asked.whole),), "log_likelihood")


def validate(trial: Trial) -> float:
    """Minus the error on a tenth of the training rows; or, with no imputations, their log-likelihood."""
    rows = replace(trial, tuned=True).once(_rows)
    model, asked = trial.fitted(_rows_to_tune_on(trial, rows)), rows.validation
    if not hasattr(model, "impute"):
        return float(_log_likelihoods(model, asked).mean())
    return -float(_errors(imputations_of(model, _masked(trial, asked)), asked, rows.stds)["mae"])


def run(trial: Trial) -> Outcome:
    """The errors of one `trial`, and the test rows' log-likelihood if the method has one."""
    rows, metrics = trial.once(_rows), {}
    model, asked = trial.fitted(train := rows.train), rows.test
    if hasattr(model, "impute"):
        filled = imputations_of(model, masked := _masked(trial, asked))
        seen, metrics = Seen(train, masked, asked.whole, filled), _errors(filled, asked, rows.stds)
    if hasattr(model, "log_likelihood"):
        each = _log_likelihoods(model, asked)
        seen = seen if metrics else Seen(train, asked.whole, None, each)
        metrics["log_likelihood"] = each.mean()
        metrics["log_likelihood_std"] = each.mean() + np.log(rows.stds).sum()
    return Outcome(metrics, seen=lambda: seen)


TASK = Task(
    name="imputation",
    run=run,
    needs="impute",
    instead="log_likelihood",
    metrics=("mae", "mae_raw"),
    protocol={"max_test_rows": None},
    validate=validate,
    tunes_training=True,
    look=Look(
        place=10,
        heading="Table I: imputation",
        title="Table I. Imputation: mean absolute error in training standard deviations (lower is better)",
        headline="mae",
        higher_is_better=("log_likelihood", "log_likelihood_std"),
        asides=(
            Aside(
                "likelihood",
                "Log-likelihood of Table I's test rows, in nats a row (higher is better)",
                ("log_likelihood_std",),
                "Each column is in units of its training standard deviation. CDE has none: its density is "
                "of the latent code, which has fewer dimensions than the row, so it gives the row no "
                "likelihood. A VAE has only a bound.",
            ),
        ),
        summary=("Table I: mean rank of MAE", "mean rank"),
        paper="paper-table1.csv",
    ),
)
