"""One seed of one method on one dataset."""

import inspect
import math
from collections.abc import Callable
from dataclasses import asdict, replace
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.adapter import SEED_NAMES, EstimatorAdapter
from cde.errors import DivergenceError, InputError
from cdebench.datasets.matrix import Matrix
from cdebench.running.fits import Fits
from cdebench.running.seeding import globals_kept, salted, seed_globals, seed_parts, unshared
from cdebench.running.tuning import choose
from cdebench.tasks.task import SALT, task_in
from cdebench.tasks.trial import Outcome, Trial

NEEDS = {
    "score_samples": ", nor `decision_function`. Either gives one score a row",
    "impute": ", nor a `transform` that takes NaN. Either returns the rows with their missing values imputed",
    "sample": ", which returns n new rows",
}


def method_class(path: str) -> type:
    """Import the class at the dotted `path`."""
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def build_method(run_config: dict[str, Any], settings: dict[str, Any], seed: int) -> Any:
    """A run config that is never written to a file may have a `maker`, to be called in place of its class."""
    cls: Callable[..., Any] = run_config.get("maker") or method_class(run_config["class"])
    accepted = inspect.signature(cls).parameters
    given: dict[str, Any] = dict.fromkeys(SEED_NAMES, seed) | {
        "device": run_config["device"],
        "compile": run_config.get("compile", False),
    }
    # Another library's chatter would drown the log.
    given |= {} if run_config["third_party"] else {"verbose": run_config.get("verbose", True)}
    given = {key: value for key, value in given.items() if key in accepted} | unshared(settings)
    scaling = "standard" if "scaling" in accepted else given.pop("scaling", "standard")
    seed_globals(seed)
    seed_parts(estimator := cls(**given), seed)
    return EstimatorAdapter(
        estimator, None if "scaling" in accepted or hasattr(estimator, "scaling") else scaling, seed
    )


def check_offers(run_config: dict[str, Any], method: Any) -> None:
    """Refuse a `method` that lacks what its task calls."""
    task = task_in(run_config["task_module"])
    for owner, needed, instead in ((method.estimator, "fit", None), (method, task.needs, task.instead)):
        if not hasattr(owner, needed) and not hasattr(owner, instead or needed):
            raise InputError(
                f"{run_config['class']} cannot run this task: it offers no `{needed}`" + NEEDS.get(needed, "")
            )


def best_settings(tried: list[dict[str, Any]], seed: int) -> dict[str, Any]:
    """The candidate with the least error on this seed's training folds; a diverged one comes last."""

    def error(manifest: dict[str, Any]) -> float:
        record = manifest["records"][seed]
        return np.inf if record["status"] == "failed" else record["metrics"]["mae"]

    return min(tried, key=error)["run_config"]["settings"]


class Finished(NamedTuple):
    """A seed's record; and unless it failed, its outcome and the last model that its task asked for."""

    record: dict[str, Any]
    outcome: Outcome | None = None
    model: Any = None


def run_seed(
    run_config: dict[str, Any],
    settings: dict[str, Any],
    matrix: Matrix,
    seed: int,
    judge: dict[str, np.ndarray],
    fits: str | None = None,
    keep: Path | None = None,
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The seed's record, and its arrays."""
    record, outcome, _ = finish_seed(run_config, settings, matrix, seed, judge, fits, keep)
    return record, outcome.arrays if outcome else {}


@globals_kept()
def finish_seed(
    run_config: dict[str, Any],
    settings: dict[str, Any],
    matrix: Matrix,
    seed: int,
    judge: dict[str, np.ndarray],
    fits: str | None = None,
    keep: Path | None = None,
) -> Finished:
    """Train and measure, and save the model at `keep`. Only a divergence is recorded; all else is raised.

    A run config that is never written to a file may have `kept`: a folder and its models, to be loaded.
    """
    task, seed = task_in(run_config["task_module"]), salted(seed, run_config["protocol"].get(SALT))
    matrix = matrix if task.typed else matrix.untyped()
    folds = (
        [(fold, run_config["folds"]) for fold in range(run_config["folds"])]
        if run_config["folds"]
        else [None]
    )

    def build(changes: dict[str, Any]) -> Any:
        check_offers(run_config, method := build_method(run_config, settings | changes, seed))
        return method

    outcomes, tuning = [], {}
    try:
        for fold in folds:
            # A search's folds give no final model.
            made = Fits(build) if fold else Fits(build, Path(fits, f"seed-{seed}") if fits else None, keep)
            trial = made.trial(Trial(matrix, None, seed, run_config["protocol"], fold, judge), {})
            if kept := run_config.get("kept"):
                trial = replace(trial, tuned=bool(run_config.get("tune")))
                outcome, model = made.measure_kept(task, trial, *kept)
            elif run_config.get("tune"):
                outcome, model, tuning["choices"] = choose(task, trial, run_config["tune"], made)
            else:
                outcome, model = made.measure(task, trial)
            outcomes.append(outcome)
        metrics = {name: float(np.mean([one.metrics[name] for one in outcomes])) for name in outcome.metrics}
        lost = {name: f"{name} is {value}" for name, value in metrics.items() if not math.isfinite(value)}
        if needed := [lost[name] for name in task.metrics if name in lost]:
            raise DivergenceError(needed[0])
    except DivergenceError as error:
        if keep:
            keep.unlink(missing_ok=True)
        return Finished({"status": "failed", "reason": str(error), "metrics": dict.fromkeys(task.metrics)})
    # Only a side measure is lost: it alone counts as failed.
    record = {
        "metrics": metrics | dict.fromkeys(lost),
        "lost": lost,
        "borrowed_seconds": made.borrowed_seconds,
        "models": made.kept,
    }
    if warnings := [*outcome.doubts, *matrix.warnings]:
        record["reason"] = "; ".join(warnings)
    return Finished(_facts(model) | record | tuning, outcome, model)


def _phases(history: Any) -> dict[str, dict[str, Any]]:
    """A `history_` has a `History` for each phase, or is one list of losses. Any other is passed over."""
    if isinstance(history, dict):
        return {name: asdict(one) for name, one in history.items() if hasattr(one, "converged")}
    if isinstance(history, list) and history and all(isinstance(loss, Real) for loss in history):
        losses = list(map(float, history))
        return {"training": {"steps": list(range(1, len(losses) + 1)), "losses": losses, "converged": True}}
    return {}


def _facts(model: Any) -> dict[str, Any]:
    """How training went, and what a reader needs to judge whether a comparison is like for like."""
    phases, size = _phases(getattr(model, "history_", None)), getattr(model, "n_parameters_", None)
    # Pre-training ends on its budget by design, so only the later phases count.
    converged = all(phase["converged"] for name, phase in phases.items() if "pretraining" not in name)
    return {
        "status": "ok" if converged else "unconverged",
        "history": phases,
        "compiled": any(phase.get("compiled") for phase in phases.values()),
        "scaling": getattr(getattr(model, "scaler_", None), "kind", "none"),
        "parameters": round(float(size)) if isinstance(size, Real) else None,
        "density_seconds": getattr(model, "density_seconds_", None),
    }
