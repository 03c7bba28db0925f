"""One run, with all that lies behind its numbers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cde.limits import check_limits, whole
from cdebench.api.home import results_of
from cdebench.api.kept_runs import kept_seed
from cdebench.api.request import Dataset, Grid, Request
from cdebench.results.published import Published


@dataclass(frozen=True)
class Run:
    """One seed of one method on one dataset. Its rows are in the units that `model` takes.

    Attributes:
        name: The method's.
        model: The fitted estimator itself. Where a task fits several, all here is of the last.
        settings: Those that it was made with, a tuned method's choice among them.
        train: The rows that it learned from.
        test: The rows that it was asked about, with NaN in each hidden cell; for samples, held-out rows.
        truth: For scores, whether each test row is an anomaly. For imputations, the test rows with nothing
            hidden. For samples, None.
        answers: A score for each test row, higher for typical ones; the imputed test rows; or the samples.
        metrics: As in `scores.csv`, unrounded.
        status: "ok", or "unconverged" if the steps ended while it was still gaining.
        doubts: Why the numbers may not mean what they seem to.
        file: The kept model's file, or None if it was trained for this call.
        train_classes: For images with labels, the class of each training image.
        test_classes: Likewise, of each held-out image.
    """

    name: str
    model: Any
    settings: dict[str, Any]
    train: np.ndarray = field(repr=False)
    test: np.ndarray = field(repr=False)
    truth: np.ndarray | None = field(repr=False)
    answers: np.ndarray = field(repr=False)
    metrics: dict[str, float]
    status: str
    doubts: str
    file: Path | None = None
    train_classes: np.ndarray | None = field(default=None, repr=False)
    test_classes: np.ndarray | None = field(default=None, repr=False)


def run_once(
    method: Any,
    task: str,
    dataset: Dataset | None = None,
    seed: int = 0,
    suite: str = "standard",
    *,
    settings: Mapping[str, Any] | None = None,
    tune: Grid | None = None,
    name: str | None = None,
    progress: bool = False,
) -> Run:
    """One seed's model, with its rows and its answers.

    If the pipeline has kept a model with these settings, code and data, that is loaded and asked again.
    Otherwise the seed is trained as `evaluate` does.
    For a name from `params.yaml` the metrics are the published ones, up to another CPU's rounding.

    Examples:
        >>> from sklearn.metrics import roc_auc_score
        >>> run = run_once("knn", "anomaly", "breast-cancer", suite="demo")
        >>> roc_auc_score(run.truth, -run.answers) == run.metrics["auroc"]
        True

    Args:
        method: As for `evaluate`.
        task: Such as "anomaly" or "imputation".
        dataset: It may be left out if the suite has only one for the task.
        seed: Which of the seeds, from 0.
        suite: Whose protocol and settings to use.
        settings: Laid over the method's own.
        tune: For each setting, its candidates.
        name: What the run calls the method.
        progress: Whether a method of ours shows a bar for each fit.

    Raises:
        DivergenceError: If the seed fails.
    """
    check_limits({"seed": seed}, {"seed": Annotated[int, whole(0)]})
    asked = Request(method, task, suite, settings, tune)
    first, *others = asked.datasets(dataset)
    if others:
        raise InputError(f"run_once takes one dataset; choose among {', '.join([first, *others])}")
    run_config, stored = _run_config(asked, first, int(seed), progress)
    record, outcome, fitted = asked.finish(run_config, first, int(seed))
    if outcome is None:
        raise DivergenceError(f"seed {seed} of {asked.label} failed on {first}: {record['reason']}")
    if outcome.seen is None:
        raise InputError(f"the {task} task does not say what its method saw: its Outcome has no `seen`")
    record = stored or record
    asked.warn(first, [record])
    seen: tuple[Any, ...] = outcome.seen()
    train, test, truth, answers = (fitted.seen(one) if np.ndim(one) == 2 else one for one in seen)
    model, used = fitted.estimator, run_config["settings"] | _chosen(record)
    own = model.get_params() if not asked.is_named and hasattr(model, "get_params") else {}
    facts = record["metrics"], record["status"], record.get("reason", "")
    file = run_config["kept"][0] / list(stored["models"])[-1] if stored else None
    further: tuple[Any, ...] = (*facts, file, *(outcome.classes or ()))
    return Run(name or asked.label, model, own | used, train, test, truth, answers, *further)


def _run_config(
    asked: Request, dataset: str, seed: int, progress: bool
) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The run config that trains the seed; or one that loads its kept model, with the record of that."""
    if asked.is_named:
        # Only the pipeline can make a searched seed, and `Request` refuses it.
        is_plain = not (asked.settings or asked.grid)
        wanted = (
            asked.plan.run_config(asked.task, dataset, asked.method)
            if is_plain
            else asked.run_config(dataset)
        )
        if found := kept_seed(wanted, asked.task, dataset, asked.data(dataset).matrix.digest(), seed):
            record, folder = found
            settings = record["settings"] | _chosen(record)
            return wanted | {"settings": settings, "kept": (folder, record["models"])}, record
    return asked.run_config(dataset, progress) | {"compile": _was_compiled(asked, dataset, seed)}, None


def _chosen(record: dict[str, Any]) -> dict[str, Any]:
    """What the seed's search chose, and then its tuning."""
    chosen = (one["settings"] for one in record.get("choices", []) if one["chosen"])
    return {key: value for settings in chosen for key, value in settings.items()}


def _was_compiled(asked: Request, dataset: str, seed: int) -> bool:
    """A compiled step rounds otherwise, so a published seed is made again as it was made."""
    if asked.is_named and not (asked.settings or asked.grid) and asked.plan.params.compile:
        # A suite of the user's own may have published nothing.
        with suppress(InputError):
            costs = Published(results_of(asked.plan.suite) / asked.task).tables["costs.csv"]
            rows = costs.get((dataset, asked.method), [])
            return any(row["seed"] == str(seed) and row.get("compiled") == "1" for row in rows)
    return False
