"""One seed of one method on one dataset. All that this imports is part of a run's fingerprint."""

import inspect
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cdebench.datasets.matrix import Matrix
from cdebench.running.sharing import SharedFit
from cdebench.tasks.trial import Trial


def method_class(path: str) -> type:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def build_method(recipe: dict[str, Any], settings: dict[str, Any], seed: int) -> Any:
    cls = method_class(recipe["class"])
    accepted = inspect.signature(cls).parameters
    given = {"random_state": seed, "device": recipe["device"]}
    if not recipe["foreign"]:
        given["verbose"] = True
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
    task = import_module(recipe["task_module"])
    matrix = matrix if getattr(task, "TYPED", False) else matrix.untyped()
    folds = [(fold, recipe["folds"]) for fold in range(recipe["folds"])] if recipe["folds"] else [None]
    outcomes = []
    try:
        for fold in folds:
            method = build_method(recipe, settings, seed)
            if not hasattr(method, task.NEEDS):
                raise InputError(
                    f"{recipe['class']} cannot run this task: it offers no `{task.NEEDS}`. "
                    "Take it out of the task's `methods`, or see docs/extending.md"
                )
            method = SharedFit(method, Path(fits, f"seed-{seed}.cde")) if fits else method
            outcomes.append(task.run(Trial(matrix, method, seed, recipe["protocol"], fold, judge)))
    except DivergenceError as error:
        return {"status": "failed", "reason": str(error), "metrics": dict.fromkeys(task.METRICS)}, {}
    # Pre-training ends on its budget by design, so only the later phases count.
    phases = {name: asdict(history) for name, history in getattr(method, "history_", {}).items()}
    converged = all(phase["converged"] for name, phase in phases.items() if "pretraining" not in name)
    metrics = {name: float(np.mean([one.metrics[name] for one in outcomes])) for name in outcomes[0].metrics}
    record = {"status": "ok" if converged else "unconverged", "metrics": metrics, "history": phases}
    return record | _facts(method), outcomes[-1].arrays


def _facts(method: Any) -> dict[str, Any]:
    """What a reader needs to judge whether a comparison is like for like."""
    return {
        "scaling": getattr(getattr(method, "scaler_", None), "kind", "none"),
        "parameters": getattr(method, "n_parameters_", None),
        "borrowed_seconds": getattr(method, "borrowed_seconds_", 0.0),
        "density_seconds": getattr(method, "density_seconds_", None),
    }
