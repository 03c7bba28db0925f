"""Reading `params.yaml`, and refusing it before any job if something in it is wrong."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cde.errors import InputError
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.results.names import method_name
from cdebench.settings.layers import all_given, known, lineage, methods_of, resolve_method
from cdebench.settings.schema import (
    MOST_CANDIDATES,
    MOST_GRID_POINTS,
    DatasetEntry,
    Params,
    Range,
    Settings,
    TaskEntry,
)
from cdebench.settings.signatures import check_names, check_values, declared, is_third_party
from cdebench.settings.studies import merged, read_yaml, study_as_params, study_files
from cdebench.tasks.registry import TASKS
from cdebench.tasks.task import SALT

WITH_PAPER_LAYOUT = ("imputation", "anomaly", "sampling")
SET_BY_THE_RUN = {"random_state", "device", "verbose", "compile"}


def load_params(overrides: Mapping[str, Any] | None = None, path: Path = Path("params.yaml")) -> Params:
    """`overrides` are Snakemake's `--config` and `--configfile` values, laid over the file's."""
    if not path.is_file():
        raise InputError(
            f"there is no {path} here; go to the project's folder, or make one: cde-bench init DIR"
        )
    written, studies = read_yaml(path), study_files(path.parent)
    given, source = merged(written, overrides or {}), str(path)
    # Only the study that runs is read, so a fault in one stops no other. The file's own suites come first.
    own = (written.get("suites") or {}) if isinstance(written, dict) else studies
    if (suite := str(given.get("suite"))) in studies and suite not in own:
        given = merged(merged(written, study_as_params(studies[suite], given)), overrides or {})
        source += f" with {studies[suite]}"
    try:
        params = Params.model_validate(given)
        known("suite", params.suite, [*params.suites, *studies])
        _check(params)
    except ValidationError as error:
        raise InputError(f"{source}: " + "; ".join(map(_explain, error.errors()))) from error
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    return params


def suite_names() -> list[str]:
    """The suites of `params.yaml`, then those of `studies/`."""
    return list(dict.fromkeys([*load_params().suites, *study_files(Path())]))


def _explain(error: Any) -> str:
    key = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        return f"{key} is not a known key"
    return (
        f"{key} is missing"
        if error["type"] == "missing"
        else f"{key}: {error['msg']}, not {error['input']!r}"
    )


def _check(params: Params) -> None:
    for name in params.tables or {}:
        if name in CATALOGUE:
            raise InputError(f"tables.{name}: a built-in dataset has that name; choose another")
    for name, method in params.methods.items():
        check_settings(params, f"methods.{name}.settings", name, method.settings)
        for key in method.shares or []:
            check_settings(params, f"methods.{name}.shares", name, {key: None}, values=False)
    for suite, tasks in params.suites.items():
        for name, task in tasks.items():
            known(f"suites.{suite}", name, TASKS)
            _check_task(params, f"suites.{suite}.{name}", name, task)
            _check_other_classes(params, suite, name)
            _check_layout(f"suites.{suite}.{name}.paper_layout", name, task)


def _check_other_classes(params: Params, suite: str, task: str) -> None:
    """A method that replaces another's class must take all that the other is given where it runs."""
    for dataset, entry in (spec := params.suites[suite][task]).datasets.items():
        for name in methods_of(spec, entry or DatasetEntry()):
            if any(params.methods[one].class_path for one in lineage(params, name)[1:]):
                for given in all_given(params, suite, task, dataset, name):
                    where = f"methods.{name} inherits {given.key.rpartition('.')[0]}"
                    check_settings(params, where, name, {given.setting: None}, values=False)


def _check_layout(where: str, name: str, task: TaskEntry) -> None:
    if task.paper_layout and name not in WITH_PAPER_LAYOUT:
        raise InputError(f"{where}: only {', '.join(WITH_PAPER_LAYOUT)} can be shown in the paper's layout")
    running = {one for entry in task.datasets.values() for one in methods_of(task, entry or DatasetEntry())}
    shown: dict[str, str] = {}
    for method, display in task.paper_layout.items():
        if method not in running:
            raise InputError(f"{where}: {method} does not run in this task; add it to the task's `methods`")
        if (other := shown.setdefault(display := display or method_name(method), method)) != method:
            raise InputError(f"{where}: {other} and {method} would both be shown as {display!r}")


def _check_task(params: Params, where: str, name: str, task: TaskEntry) -> None:
    for key, count in task.protocol.items():
        known(f"{where}.protocol", key, [*TASKS[name].protocol, SALT])
        if count is None and not key.startswith("max_") and key != SALT:
            raise InputError(f"{where}.protocol.{key} must be a whole number")
    sizes = (task.protocol.get(key, default) or 0 for key, default in TASKS[name].protocol.items())
    if name == "toys" and sum(sizes) > 40_000:
        raise InputError(f"{where}.protocol: train_points and samples may add up to 40,000 at most")
    levels: dict[str, TaskEntry | DatasetEntry] = {where: task}
    for dataset, entry in task.datasets.items():
        known(f"{where}.datasets", dataset, [*CATALOGUE, *(params.tables or {})])
        if entry is not None:
            levels[f"{where}.datasets.{dataset}"] = entry
            if entry.judge is not None:
                known(f"{where}.datasets.{dataset}.judge", entry.judge, task.datasets)
    shareable = {key for method in params.methods.values() for key in method.shares or []}
    for place, level in levels.items():
        for method in [*(level.methods or []), *getattr(level, "also", [])]:
            known(f"{place}.methods", method, params.methods)
        for method in level.fewer_seeds:
            known(f"{place}.fewer_seeds", method, params.methods)
        for key in level.shared:
            known(f"{place}.shared", key, shareable)
        for method, described in params.methods.items():
            taken = {key: value for key, value in level.shared.items() if key in (described.shares or [])}
            check_settings(params, f"{place}.shared", method, taken)
        for method, settings in level.settings.items():
            check_settings(params, f"{place}.settings.{method}", method, settings)
    for method, grid in task.tune.items():
        _check_grid(params, f"{where}.tune.{method}", name, method, grid)
    if task.search is not None:
        if name != "imputation":
            raise InputError(f"{where}.search: only imputation can be searched without test labels")
        for method, space in task.search.spaces.items():
            _check_size(f"{where}.search.spaces.{method}", space, MOST_GRID_POINTS)
            for key, options in space.items():
                for value in (options.low, options.high) if isinstance(options, Range) else options:
                    check_settings(params, f"{where}.search.spaces.{method}", method, {key: value})


def _check_size(where: str, grid: Mapping[str, Any], most: int) -> None:
    if (size := math.prod(len(values) for values in grid.values() if isinstance(values, list))) > most:
        raise InputError(f"{where} has {size:,} combinations, and the most is {most:,}")


def check_tunable(where: str, task: str, grid: Mapping[str, list[Any]]) -> None:
    """Refuse a task that cannot choose among candidates, and too many of them."""
    if TASKS[task].validate is None:
        able = ", ".join(name for name, one in TASKS.items() if one.validate)
        raise InputError(f"{where}: the {task} task has no validation rows to tune on; {able} have")
    _check_size(where, grid, MOST_CANDIDATES)


def _check_grid(params: Params, where: str, task: str, method: str, grid: dict[str, list[Any]]) -> None:
    check_tunable(where, task, grid)
    for key, values in grid.items():
        for value in values:
            check_settings(params, where, method, {key: value})
        free = declared(str(resolve_method(params, method).class_path)).free_after_fit
        if not TASKS[task].tunes_training and key not in free:
            raise InputError(f"{where}.{key} needs a new fit for each value; put it under `search`")


def check_settings(params: Params, where: str, name: str, settings: Settings, values: bool = True) -> None:
    """Refuse `settings` that the method `name` does not take and, if `values`, those out of limits."""
    known(where, name, params.methods)
    path = str(resolve_method(params, name).class_path)
    try:
        found = declared(path)
    except InputError as error:
        raise InputError(f"methods.{name}.class: {error}") from error
    # Another library may mean something else by these names.
    closed = set() if is_third_party(path) else SET_BY_THE_RUN
    check_names(
        where, found._replace(settings=[key for key in found.settings if key not in closed]), settings
    )
    if values:
        check_values(where, path, settings)
