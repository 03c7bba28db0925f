"""Running one method through the pipeline's own splits and code, in this process."""

import inspect
import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from cde.errors import InputError
from cde.limits import Count, Scaling, check_limits
from cdebench.api.home import home
from cdebench.api.methods import class_named, copier, keywords_of
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.prepare import obtain
from cdebench.planning.compiling import compiles
from cdebench.planning.plan import JUDGE, Plan
from cdebench.provenance.machine import device_kind
from cdebench.results.scores import Run, read_csv, scores_csv
from cdebench.running.numerics import as_in_a_job
from cdebench.running.run import run_seed
from cdebench.settings.config import check_settings, load_params
from cdebench.settings.layers import known, methods_of, seeds_of
from cdebench.settings.schema import MOST_SEEDS, Settings
from cdebench.settings.signatures import is_foreign, own_settings
from cdebench.tasks.registry import TASKS


def evaluate(
    method: Any,
    task: str,
    datasets: str | Sequence[str] | None = None,
    seeds: int | None = None,
    suite: str = "standard",
    *,
    settings: Mapping[str, Any] | None = None,
    name: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Train and measure a method as the benchmark does.

    Examples:
        >>> rows = evaluate("knn", task="anomaly", seeds=1, suite="demo", progress=False)
        >>> list(rows["metric"])
        ['precision', 'recall', 'f1', 'auroc', 'ap']

    Args:
        method: A name from `params.yaml`, a class or its dotted path, or an unfitted estimator: ours,
            scikit-learn's, PyOD's or your own. Each seed gets a new copy, with that seed as its
            `random_state` unless you set one.
        task: Such as "anomaly" or "imputation".
        datasets: By default, all that the suite has for the task. They are fetched into `data/downloads`.
        seeds: How many; by default as many as the suite has.
        suite: Whose protocol and settings to use.
        settings: Laid over the method's own. Another library's estimator also takes `scaling`.
        name: What the rows call the method.
        progress: Whether to show a progress bar.

    Returns:
        The rows of `scores.csv`. `attrs` holds the suite and the data's digests, for `compare`.
    """
    plan, settings = Plan(load_params({"suite": suite}, home() / "params.yaml")), dict(settings or {})
    known("task", task, TASKS)
    known(f"the {suite} suite's tasks", task, plan.tasks)
    if seeds is not None:
        check_limits({"seeds": seeds}, {"seeds": Count})
        if seeds > MOST_SEEDS:
            raise InputError(f"seeds must be at most {MOST_SEEDS:,}, not {seeds:,}")
    if isinstance(method, str) and not set(method) & set(".:"):
        known("method", method, plan.params.methods)
        check_settings(plan.params, "settings", method, settings)
        label = method + "".join(f"-{key}={value}" for key, value in settings.items())
    else:
        method = class_named(method) if isinstance(method, str) else method
        label = (method if inspect.isclass(method) else type(method)).__name__
    names = _datasets(plan, task, datasets, method)
    recipes = {dataset: _recipe(plan, task, dataset, method, settings) for dataset in names}
    spec, entries = plan.tasks[task], plan.datasets(task)
    runs: list[Run] = []
    counts = {
        dataset: seeds
        or (
            seeds_of(plan.params, method, spec, entries[dataset])
            if isinstance(method, str)
            else entries[dataset].seeds or spec.seeds
        )
        for dataset in names
    }
    with tqdm(total=sum(counts.values()), unit="seed", disable=not progress) as bar:
        for dataset, recipe in recipes.items():
            bar.set_description(f"{name or label} on {dataset}")
            recipe["compile"] = isinstance(method, str) and compiles(
                plan.params.compile, recipe, counts[dataset]
            )
            checked, records = _obtained(plan, dataset), []
            judge = _judge(plan, task, dataset) if TASKS[task].judged else {}
            for seed in range(counts[dataset]):
                with as_in_a_job(recipe):
                    record, _ = run_seed(recipe, recipe["settings"], checked.matrix, seed, judge)
                records.append(record | {"seed": seed})
                bar.update()
            data = {"digest": checked.matrix.digest(), "partial": checked.partial}
            runs.append(
                {"task": task, "dataset": dataset, "method": name or label, "data": data, "records": records}
            )
    rows = read_csv(scores_csv(runs))
    rows.attrs = {"suite": suite, "digests": {run["dataset"]: run["data"]["digest"] for run in runs}}
    return rows


def _datasets(plan: Plan, task: str, given: str | Sequence[str] | None, method: Any) -> list[str]:
    """A dataset that the suite lacks joins it, with the task's own settings."""
    spec, entries = plan.tasks[task], plan.datasets(task)
    if given is None:
        listed = [
            name
            for name, entry in entries.items()
            if isinstance(method, str) and method in methods_of(spec, entry)
        ]
        return listed or [name for name, entry in entries.items() if entry.methods is None] or list(entries)
    if not (names := list(dict.fromkeys([given] if isinstance(given, str) else given))):
        raise InputError("datasets is empty; leave it out for all of the task's")
    for dataset in names:
        known("datasets", dataset, [*CATALOGUE, *(plan.params.tables or {})])
        if TASKS[task].judged and dataset not in entries:
            raise InputError(f"the {task} task needs one of the image sets: {', '.join(entries)}")
        spec.datasets.setdefault(dataset, None)
    return names


def _recipe(plan: Plan, task: str, dataset: str, method: Any, settings: Settings) -> dict[str, Any]:
    if isinstance(method, str):
        recipe = plan.recipe(task, dataset, method)
        if "search" in recipe:
            raise InputError(
                f"the {plan.suite} suite searches {method}'s settings in many jobs; run it with Snakemake"
            )
        # A setting that the caller fixes is no longer tuned.
        left = (
            {key: value for key, value in one.items() if key not in settings}
            for one in recipe.get("tune", [])
        )
        grid = list({json.dumps(one): one for one in left if one}.values())
        return recipe | {"settings": recipe["settings"] | settings | _quiet(recipe["class"]), "tune": grid}
    cls = method if inspect.isclass(method) else type(method)
    path = f"{cls.__module__}.{cls.__name__}"
    keywords = keywords_of(cls, settings, is_made=cls is not method)
    for key in settings if keywords is not None else ():
        known("settings", key, [*(keywords or ()), *["scaling"] * is_foreign(path)])
    check_limits(settings, {"scaling": Scaling} if is_foreign(path) else own_settings(path))
    return plan.frame(task) | {
        "class": path,
        "maker": cls if cls is method else copier(method),
        "foreign": is_foreign(path),
        "settings": settings | (_quiet(path) if cls is method else {}),
        "device": device_kind(plan.params.device) if not is_foreign(path) else "cpu",
        "modules": [cls.__module__] * (not is_foreign(path)),
    }


def _quiet(class_path: str) -> Settings:
    """A job's bar for each fit is meant for its log."""
    return {"verbose": False} if not is_foreign(class_path) and "verbose" in own_settings(class_path) else {}


def _obtained(plan: Plan, dataset: str) -> Any:
    # A parser's remarks are progress, not output.
    with redirect_stdout(sys.stderr):
        return obtain(dataset, plan.params.own_table(dataset))


def _judge(plan: Plan, task: str, dataset: str) -> dict[str, np.ndarray]:
    judged = plan.datasets(task)[dataset].judge or dataset
    recipe, matrix = plan.recipe(task, judged, JUDGE), _obtained(plan, judged).matrix
    with as_in_a_job(recipe):
        record, weights = run_seed(recipe, recipe["settings"], matrix, 0, {})
    if not weights:
        raise InputError(f"the classifier of {judged} diverged: {record['reason']}")
    return weights
