"""Draw rows like a table's, and ask whether they pass for real ones, serve as well, and are new."""

from dataclasses import replace
from typing import Any

import numpy as np

from cde.errors import InputError
from cdebench.datasets.matrix import Matrix
from cdebench.tasks.look import Look
from cdebench.tasks.mixed_types import as_seen, mixed_type_model
from cdebench.tasks.sanity_checks import about_copies
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Seen, Trial, finite, samples_of

TEST_SHARE, FEWEST_ROWS = 1 / 3, 30
# No method draws missing values, and they would give the real rows away.
MOST_MISSING = 0.05
REDRAWS = 20
FOLDS, PREDICTED_COLUMNS, SHOWN_ROWS = 3, 3, 1000


def without_missing(matrix: Matrix) -> Matrix:
    """`matrix` less its columns with many missing values, and then its rows with any."""
    kept = np.flatnonzero(np.isnan(matrix.X).mean(0) <= MOST_MISSING)
    whole = ~np.isnan(matrix.X[:, kept]).any(1)
    return replace(
        matrix,
        X=matrix.X[np.ix_(whole, kept)].astype(np.float64),
        test=None if matrix.test is None else matrix.test[whole],
        categories=tuple(np.flatnonzero(np.isin(kept, matrix.categories)).tolist()),
    )


def whole_rows(method: Any, count: int, columns: int | None = None) -> np.ndarray:
    """A flow's inverse overflows on a few rows of a discrete table. A user would draw those again."""
    rows = np.array(method.sample(count) if columns is None else samples_of(method, count, columns))
    for _ in range(REDRAWS):
        if len(lost := np.flatnonzero(~np.isfinite(rows).all(1))):
            rows[lost] = method.sample(len(lost))
    return rows


def tidied(samples: np.ndarray, train: np.ndarray) -> np.ndarray:
    """What a user would do with any method's rows: keep each column's range and its decimals."""
    from cde.columns.quantile_transform import decimals_of

    tidy = samples.clip(train.min(0), train.max(0)).astype(np.float64)
    for column, real in zip(tidy.T, train.T, strict=True):
        if np.ptp(real) and (decimals := decimals_of(np.unique(real))) is not None:
            column[:] = np.where(np.isin(column, real), column, column.round(decimals))
    return tidy


def detection(samples: np.ndarray, real: np.ndarray) -> float:
    """The AUROC of boosted trees that tell the two apart; 0.5 if they cannot."""
    from sklearn.ensemble import HistGradientBoostingClassifier
    from sklearn.model_selection import cross_val_score

    rows, is_real = np.vstack([samples, real]), np.arange(len(samples) + len(real)) >= len(samples)
    # With leaves of the usual size, trees could not split a short table, and would find any samples real.
    trees = HistGradientBoostingClassifier(min_samples_leaf=min(20, len(rows) // 10), random_state=0)
    return float(cross_val_score(trees, rows, is_real, cv=FOLDS, scoring="roc_auc").mean())


def marginal_error(samples: np.ndarray, real: np.ndarray, categories: tuple[int, ...]) -> float:
    """The mean over columns of the Kolmogorov-Smirnov distance; for categories, of the total variation."""
    from scipy.stats import ks_2samp

    def distance(at: int) -> float:
        drawn, given = samples[:, at], real[:, at]
        if at not in categories:
            return ks_2samp(drawn, given, method="asymp").statistic
        return sum(abs(np.mean(drawn == one) - np.mean(given == one)) for one in np.union1d(drawn, given)) / 2

    return float(np.mean([distance(at) for at in range(real.shape[1])]))


def prediction_error(train: np.ndarray, test: np.ndarray, targets: np.ndarray) -> float:
    """Of boosted trees that predict each target from the other columns, in standard deviations."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    errors = []
    for at in targets:
        trees = HistGradientBoostingRegressor(max_iter=50, random_state=0)
        guesses = trees.fit(np.delete(train, at, 1), train[:, at]).predict(np.delete(test, at, 1))
        errors.append(np.abs(guesses - test[:, at]).mean() / test[:, at].std())
    return float(np.mean(errors))


def run(trial: Trial) -> Outcome:
    """The four measures of one trial's samples, and some columns for its picture."""
    from sklearn.metrics import pairwise_distances_argmin_min

    generator, matrix = trial.generator(), without_missing(trial.matrix)
    order = generator.permutation(len(matrix.X))[: trial.protocol["max_rows"]]
    rows = matrix.X[order]
    is_test = (
        matrix.first_part(order, round(TEST_SHARE * len(rows))) if matrix.test is None else matrix.test[order]
    )
    train, test = rows[~is_test], rows[is_test][: np.sum(~is_test)]
    if len(rows) < FEWEST_ROWS or len(test) < TEST_SHARE * FEWEST_ROWS or rows.shape[1] < 2:
        raise InputError(f"judging samples needs {FEWEST_ROWS} whole rows of two columns; found {rows.shape}")
    drawn = whole_rows(model := mixed_type_model(trial, matrix, train.copy()), *train.shape)
    samples = tidied(finite(drawn, "sampled values"), train)

    shuffled = generator.permutation(np.flatnonzero(np.ptp(test, axis=0) > 0))
    # Numbers first; a category's code is predicted only for want of them.
    targets = shuffled[np.argsort(np.isin(shuffled, matrix.categories), kind="stable")][:PREDICTED_COLUMNS]
    one_hot = matrix.one_hot()
    units = np.where(
        np.isin(np.arange(rows.shape[1]), matrix.categories) | (train.std(0) == 0), 1, train.std(0)
    )
    known, fake, real = (one_hot.encode(part / units) for part in (train, samples[: len(test)], test))
    near_fake, near_real = (pairwise_distances_argmin_min(part, known)[1] for part in (fake, real))
    metrics = {
        "detection": detection(samples[: len(test)], test),
        "marginals": marginal_error(samples, test, matrix.categories),
        "usefulness": prediction_error(samples, test, targets) / prediction_error(train, test, targets),
        "distance": near_fake.mean() / max(near_real.mean(), 1e-12),
    }
    shown = {"real": test[:SHOWN_ROWS, targets], "samples": samples[:SHOWN_ROWS, targets], "columns": targets}
    seen = Seen(train, test, None, samples)
    return Outcome(metrics, shown, about_copies(near_fake, near_real), lambda: as_seen(model, seen))


TASK = Task(
    name="synthesis",
    run=run,
    needs="sample",
    metrics=("detection", "marginals", "usefulness", "distance"),
    protocol={"max_rows": 6000},
    typed=True,
    look=Look(
        place=80,
        heading="Sampled tables",
        title="Sampled tables: detection AUROC (0.5 is best), error of the marginals, error of trees "
        "trained on samples, and distance to the training rows (both relative to real rows')",
        headline="detection",
        columns=("detection", "marginals", "usefulness", "distance"),
        no_contest=("distance",),
        summary=("Mixed-type development sets: AUROC of telling samples from real rows", "mean"),
        figures=("columns",),
    ),
)
