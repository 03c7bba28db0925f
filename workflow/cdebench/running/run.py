"""One seed of one method on one dataset. All that this imports is part of a run's fingerprint."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cdebench.datasets.matrix import Matrix
from cdebench.running.sharing import SharedFit
from cdebench.running.tuning import tune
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
        name = f"seed-{seed}" + f"-{hashlib.sha256(repr(changes).encode()).hexdigest()[:12]}" * bool(changes)
        return SharedFit(method, Path(fits, f"{name}.cde")) if fits else method

    outcomes, tuning = [], {}
    try:
        for fold in folds:
            trial = Trial(matrix, method := build({}), seed, recipe["protocol"], fold, judge)
            if recipe.get("tune"):
                tuned = tune(task, trial, recipe["tune"], build)
                method, tuning = (
                    tuned.method,
                    {"choices": tuned.choices, "borrowed_seconds": tuned.borrowed_seconds},
                )
            outcomes.append(tuned.outcome if tuning else task.run(trial))
    except DivergenceError as error:
        return {"status": "failed", "reason": str(error), "metrics": dict.fromkeys(task.metrics)}, {}
    # Pre-training ends on its budget by design, so only the later phases count.
    phases = {name: asdict(history) for name, history in getattr(method, "history_", {}).items()}
    converged = all(phase["converged"] for name, phase in phases.items() if "pretraining" not in name)
    metrics = {name: float(np.mean([one.metrics[name] for one in outcomes])) for name in outcomes[0].metrics}
    record = {"status": "ok" if converged else "unconverged", "metrics": metrics, "history": phases}
    return record | _facts(method) | tuning, outcomes[-1].arrays


def _facts(method: Any) -> dict[str, Any]:
    """What a reader needs to judge whether a comparison is like for like."""
    return {
        "scaling": getattr(getattr(method, "scaler_", None), "kind", "none"),
        "parameters": getattr(method, "n_parameters_", None),
        "borrowed_seconds": getattr(method, "borrowed_seconds_", 0.0),
        "density_seconds": getattr(method, "density_seconds_", None),
    }
