"""The job that follows gradient ascent in the kept models of CDE+, under the paper's rule and under its own.

Its CSV has two kinds of `curve`. An `error` is Table I's MAE after `at` steps from a `start`. An `objective`
is a rule's log-density of one test row, when its hidden cell lies `at` standard deviations from the truth.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import torch

from cde.entry import run_entry
from cde.files import write_text
from cde.training.devices import to_tensor
from cdebench.datasets.manifests import matrix_of
from cdebench.results.reading import read_run
from cdebench.results.scores import as_csv
from cdebench.running.numerics import as_in_a_job
from cdebench.running.run import method_class
from cdebench.running.seeding import salted
from cdebench.tasks import imputation
from cdebench.tasks.task import SALT
from cdebench.tasks.trial import Outcome, Seen, Trial

COLUMNS = ["curve", "method", "start", "seed", "at", "value"]
RULES = {"cde": "density", "cde-plus": "full"}
STEPS = (0, 1, 2, 4, 8, 12, 30)
# How far the objectives are followed, in standard deviations to each side, and at how many points.
REACH, POINTS = 4, 201


def _measured(trial: Trial, impute: Callable[[np.ndarray], np.ndarray]) -> Outcome:
    """The task's own outcome for a method that imputes in this way."""
    return imputation.run(replace(trial, fitter=lambda _: SimpleNamespace(impute=impute)))


def _error(trial: Trial, filled: np.ndarray) -> float:
    return _measured(trial, lambda _: filled).metrics["mae"]


def _ascended(ensemble: Any, start: np.ndarray, hidden: np.ndarray, steps: int) -> np.ndarray:
    """The rows `start`, after so many steps of the model's own ascent over the `hidden` cells."""
    scaler, device = ensemble.scaler, ensemble.median.device
    rows = ensemble.ascended(to_tensor(scaler.forward(start), device), torch.tensor(hidden).to(device), steps)
    return np.where(hidden, scaler.backward(rows.cpu().numpy()).clip(scaler.lowest, scaler.highest), start)


def _objectives(ensembles: dict[str, Any], seen: Seen, ends: np.ndarray) -> Iterator[list[Any]]:
    """Along the hidden cell whose error in `ends` is the median one, so that no one chooses the example."""
    assert seen.truth is not None
    stds, scaler = seen.train.std(0), ensembles["cde"].scaler
    rows, columns = np.nonzero(np.isnan(seen.test) & (stds > 0))
    middle = np.argsort(np.abs(ends - seen.truth)[rows, columns] / stds[columns])[len(rows) // 2]
    row, column = seen.truth[rows[middle]], columns[middle]
    truth, std = row[column], stds[column]
    low, high = np.clip(
        truth + REACH * std * np.array([-1, 1]), scaler.lowest[column], scaler.highest[column]
    )
    probes = np.tile(row, (POINTS, 1))
    probes[:, column] = np.linspace(low, high, POINTS)
    for method, ensemble in ensembles.items():
        for at, value in zip((probes[:, column] - truth) / std, ensemble.score_samples(probes), strict=True):
            yield [method, at, value]
    yield ["median", (scaler.median[column] - truth) / std, np.nan]


def seed_rows(model: Any, trial: Trial, seed: int, with_objectives: bool) -> Iterator[list[Any]]:
    """The CSV's rows for the `model` that one `trial` trained."""
    look_behind = _measured(trial, np.nan_to_num).seen
    assert look_behind is not None
    seen = look_behind()
    assert seen.truth is not None
    hidden = np.isnan(seen.test)
    ensembles = {name: model.ensemble_.with_rule(rule, model.jacobian) for name, rule in RULES.items()}
    starts = {"median": np.where(hidden, model.scaler_.median, seen.truth), "truth": seen.truth}
    reached = {
        (method, start, steps): _ascended(ensembles[method], starts[start], hidden, steps)
        for method, start, steps in product(ensembles, starts, STEPS)
    }
    for (method, start, steps), filled in reached.items():
        yield ["error", method, start, seed, steps, _error(trial, filled)]
    if with_objectives:
        for method, at, value in _objectives(ensembles, seen, reached["cde", "truth", STEPS[-1]]):
            yield ["objective", method, "", seed, at, value]


def trace(manifest: Path, output: Path) -> None:
    """Write the CSV for the run of this `manifest`. A failed seed has no model, and no rows."""
    run = read_run(manifest)
    run_config, matrix, rows = run["run_config"], matrix_of(run["data"]).untyped(), list[list[Any]]()
    method: Any = method_class(run_config["class"])
    with as_in_a_job(run_config, 1):
        for record in run["records"]:
            for name in record.get("models", ()):
                model = method.load(manifest.with_name(name), "cpu")
                seed = salted(record["seed"], run_config["protocol"].get(SALT))
                trial = Trial(matrix, model, seed, run_config["protocol"])
                rows += list(seed_rows(model, trial, record["seed"], with_objectives=not rows))
    write_text(output, as_csv(COLUMNS, ([*row[:-2], f"{row[-2]:.5g}", f"{row[-1]:.6g}"] for row in rows)))


if __name__ == "__main__":
    run_entry(lambda: trace(*map(Path, sys.argv[1:])))
