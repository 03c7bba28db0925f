"""One seed of one method on one dataset. All that this imports is part of a run's fingerprint."""

import inspect
import math
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cdebench.datasets.matrix import Matrix
from cdebench.running.fits import Fits
from cdebench.running.tuning import choose
from cdebench.tasks.task import task_in
from cdebench.tasks.trial import Trial

NEEDS = {
    "score_samples": ", nor `decision_function`. Either gives one score a row",
    "impute": ", nor a `transform` that takes NaN. Either returns the rows with their holes filled",
    "sample": ", which returns n new rows",
}


def method_class(path: str) -> type:
    """Import the class at the dotted `path`."""
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def build_method(recipe: dict[str, Any], settings: dict[str, Any], seed: int) -> Any:
    """A recipe that is never written to a file may have a `maker`, to be called in place of its class."""
    cls: Callable[..., Any] = recipe.get("maker") or method_class(recipe["class"])
    accepted = inspect.signature(cls).parameters
    given = {"random_state": seed, "device": recipe["device"]}
    if not recipe["foreign"]:
        given |= {"verbose": True, "compile": recipe.get("compile", False)}
    given = {key: value for key, value in given.items() if key in accepted} | settings
    if not recipe["foreign"]:
        return cls(**given)
    scaling = given.pop("scaling", "standard")
    # By name, so that only foreign methods have the wrapper in their fingerprint.
    return method_class("baselines.foreign.Foreign")(cls(**given), scaling)


def best_settings(tried: list[dict[str, Any]], seed: int) -> dict[str, Any]:
    """The candidate with the least error on this seed's training folds; a diverged one comes last."""

    def error(manifest: dict[str, Any]) -> float:
        record = manifest["records"][seed]
        return np.inf if record["status"] == "failed" else record["metrics"]["mae"]

    return min(tried, key=error)["recipe"]["settings"]


def run_seed(
    recipe: dict[str, Any],
    settings: dict[str, Any],
    matrix: Matrix,
    seed: int,
    judge: dict[str, np.ndarray],
    fits: str | None = None,
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The seed's record, and its arrays. Only a divergence is recorded; anything else is raised."""
    task = task_in(recipe["task_module"])
    matrix = matrix if task.typed else matrix.untyped()
    folds = [(fold, recipe["folds"]) for fold in range(recipe["folds"])] if recipe["folds"] else [None]

    def build(changes: dict[str, Any]) -> Any:
        method = build_method(recipe, settings | changes, seed)
        for needed in ("fit", task.needs):
            if not hasattr(getattr(method, "estimator", method) if needed == "fit" else method, needed):
                raise InputError(
                    f"{recipe['class']} cannot run this task: it offers no `{needed}`{NEEDS.get(needed, '')}"
                )
        return method

    outcomes, tuning = [], {}
    try:
        for fold in folds:
            made = Fits(build, Path(fits, f"seed-{seed}") if fits and fold is None else None)
            trial = made.trial(Trial(matrix, None, seed, recipe["protocol"], fold, judge), {})
            if recipe.get("tune"):
                outcome, model, tuning["choices"] = choose(task, trial, recipe["tune"], made)
            else:
                outcome, model = made.measure(task, trial)
            outcomes.append(outcome)
        metrics = {name: float(np.mean([one.metrics[name] for one in outcomes])) for name in outcome.metrics}
        lost = {name: f"{name} is {value}" for name, value in metrics.items() if not math.isfinite(value)}
        if needed := [lost[name] for name in task.metrics if name in lost]:
            raise DivergenceError(needed[0])
    except DivergenceError as error:
        return {"status": "failed", "reason": str(error), "metrics": dict.fromkeys(task.metrics)}, {}
    # Only a side measure is lost: it alone counts as failed.
    record = {
        "metrics": metrics | dict.fromkeys(lost),
        "lost": lost,
        "borrowed_seconds": made.borrowed_seconds,
    }
    return _facts(model) | record | tuning, outcome.arrays


def _facts(model: Any) -> dict[str, Any]:
    """How training went, and what a reader needs to judge whether a comparison is like for like."""
    phases = {name: asdict(history) for name, history in getattr(model, "history_", {}).items()}
    # Pre-training ends on its budget by design, so only the later phases count.
    converged = all(phase["converged"] for name, phase in phases.items() if "pretraining" not in name)
    return {
        "status": "ok" if converged else "unconverged",
        "history": phases,
        "compiled": any(phase.get("compiled") for phase in phases.values()),
        "scaling": getattr(getattr(model, "scaler_", None), "kind", "none"),
        "parameters": getattr(model, "n_parameters_", None),
        "density_seconds": getattr(model, "density_seconds_", None),
    }
