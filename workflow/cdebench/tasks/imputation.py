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
        held = trial.matrix.first_part(order, round(TEST_SHARE * len(order)))
    else:
        held = trial.matrix.test[order]
    train, test = order[~held], order[held]
    if trial.fold is not None:
        held = trial.matrix.first_copies(train) % trial.fold[1] == trial.fold[0]
        train, test = train[~held], train[held]
    return train, test[: trial.protocol["max_test_rows"]]


class _Question(NamedTuple):
    whole: np.ndarray
    masked: np.ndarray
    # The hidden cells that vary in training: in each row one number, or one category's 0/1 columns.
    scored: np.ndarray


class _Rows(NamedTuple):
    train: np.ndarray
    # Without the validation rows.
    fewer: np.ndarray | None
    stds: np.ndarray
    test: _Question
    validation: _Question


def _rows(trial: Trial) -> _Rows:
    generator, matrix, origins = trial.generator(), trial.matrix, trial.matrix.origins
    sides = split(trial, generator)
    given, test = (matrix.X[rows].astype(np.float64) for rows in sides)
    held = hold_out(len(given), VALIDATION_SHARE, trial.seed)[1][:VALIDATION_ROWS]
    if matrix.grouped:
        held = np.flatnonzero(matrix.first_part(sides[0], len(held)))
    if not len(given):
        raise InputError(f"{len(matrix.X)} rows leave none to learn from: too few of them differ")
    train, whole = impute_medians(given, both := np.concatenate([test, given[held]]))
    varying, asked = np.ptp(train, axis=0) > 0, []
    candidates = ~np.isnan(both) & varying
    for part in (slice(len(test)), slice(len(test), None)):
        # A category's 0/1 columns share one draw, so it is hidden as often as a number is.
        draws = copy.deepcopy(generator).random((len(whole[part]), origins[-1] + 1))[:, origins]
        chosen = origins == origins[np.where(candidates[part], draws, -1).argmax(1), None]
        hidden = chosen & candidates[part].any(1, keepdims=True)
        asked.append(_Question(whole[part], np.where(hidden, np.nan, whole[part]), hidden & varying))
    if not asked[0].scored.any() or (trial.tuned and len(held) == len(given)):
        raise InputError(f"{len(trial.matrix.X)} rows are too few to hide cells in, or no column varies")
    fewer = np.delete(train, held, axis=0) if trial.tuned else None
    # Of the observed cells: the medians that stand in for the others would shrink the unit.
    stds = train.std(0, where=~np.isnan(given) | ~varying)
    return _Rows(train, fewer, np.where(varying, stds, 1), *asked)


def _rows_to_tune_on(trial: Trial, rows: _Rows) -> np.ndarray:
    """Our trained methods keep the validation rows out of the fit themselves, but not their copies."""
    keeps_out = getattr(trial.method, "holds_out_rows", False) and trial.method.random_state == trial.seed
    return rows.train if (keeps_out and not trial.matrix.grouped) or rows.fewer is None else rows.fewer


def _errors(filled: np.ndarray, asked: _Question, stds: np.ndarray) -> dict[str, float]:
    rows, columns = cells = np.nonzero(asked.scored)
    errors = np.abs(finite(filled[cells], "estimates") - asked.whole[cells])
    # Each row counts once, however many columns its hidden category has.
    weights = 1 / asked.scored.sum(1)[rows]
    return {
        "mae": float(np.average(errors / stds[columns], weights=weights)),
        "mae_raw": float(np.average(errors, weights=weights)),
    }


def _log_likelihoods(model: Any, asked: _Question) -> np.ndarray:
    return shaped(model.log_likelihood(asked.whole), (len(asked.whole),), "log_likelihood")


def validate(trial: Trial) -> float:
    """Minus the error on a tenth of the training rows; or, with no imputations, their log-likelihood."""
    rows = replace(trial, tuned=True).once(_rows)
    model, asked = trial.fitted(_rows_to_tune_on(trial, rows)), rows.validation
    if not hasattr(model, "impute"):
        return float(_log_likelihoods(model, asked).mean())
    return -float(_errors(imputations_of(model, asked.masked.copy()), asked, rows.stds)["mae"])


def run(trial: Trial) -> Outcome:
    """The errors of one `trial`, and the test rows' log-likelihood if the method has one."""
    rows, metrics = trial.once(_rows), {}
    model, asked = trial.fitted(train := rows.train), rows.test
    if hasattr(model, "impute"):
        filled = imputations_of(model, asked.masked.copy())
        seen, metrics = Seen(train, asked.masked, asked.whole, filled), _errors(filled, asked, rows.stds)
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
