"""Table I: hide one cell in each test row, and estimate it."""

import numpy as np

from cdebench.tasks.trial import Outcome, Trial, fill_holes, finite

METRICS = ("mae", "mae_raw")
NEEDS = "impute"
TEST_SHARE = 0.2


def split(trial: Trial, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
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


def run(trial: Trial) -> Outcome:
    generator = trial.generator()
    given_train, given_test = (trial.matrix.X[rows].astype(np.float64) for rows in split(trial, generator))
    train, test = fill_holes(given_train, given_test)
    candidates = ~np.isnan(given_test) & (np.ptp(train, axis=0) > 0)
    rows = np.flatnonzero(candidates.any(1))
    columns = np.where(candidates, generator.random(test.shape), -1).argmax(1)[rows]
    question = test.copy()
    question[rows, columns] = np.nan
    deviations = train.std(0)

    trial.method.fit(train)
    estimates = finite(trial.method.impute(question)[rows, columns], "estimates")
    errors = np.abs(estimates - test[rows, columns])
    metrics = {"mae": np.mean(errors / deviations[columns]), "mae_raw": errors.mean()}
    if hasattr(trial.method, "log_likelihood"):
        metrics["log_likelihood"] = trial.method.log_likelihood(test).mean()
    return Outcome(metrics)
