"""Side studies: each file of `studies/` is one suite, with the variants that only it uses."""

from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from cde.errors import InputError
from cdebench.settings.schema import VARIED


def read_yaml(path: Path) -> Any:
    """The content of `path`; invalid YAML is an `InputError`."""
    try:
        return deepcopy(_parsed(path.read_bytes()))
    except YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from error


@cache
def _parsed(content: bytes) -> Any:
    """The parser is pure Python, and every suite that is planned reads the same files."""
    return YAML(typ="safe").load(content)


def merged(base: Any, changes: Any) -> Any:
    """`base` with `changes` laid over it, mapping by mapping."""
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def study_files(folder: Path) -> dict[str, Path]:
    """The studies of the project in `folder`, by name."""
    return {path.stem: path for path in sorted(folder.glob("studies/*.yaml"))}


def is_study(suite: str) -> bool:
    """Whether the suite of this folder comes from `studies/`. One of that name in `params.yaml` wins."""
    return suite in study_files(Path()) and suite not in (read_yaml(Path("params.yaml")).get("suites") or {})


def study_as_params(path: Path, params: Mapping[str, Any]) -> dict[str, Any]:
    """What the study adds to `params.yaml`, in that file's shape."""
    study = read_yaml(path)
    known = {"tasks", "methods", "variants"}
    if not isinstance(study, dict) or not isinstance(study.get("tasks"), dict) or set(study) - known:
        raise InputError(f"{path} must have `tasks`, may have `methods` and `variants`, and has no other key")
    methods, tasks = dict(study.get("methods") or {}), {}
    for name, written in study["tasks"].items():
        task = tasks[name] = _inherited(path, name, written, params)
        if isinstance(task, dict) and "variants" in task:
            made = _varied(path, task.pop("variants"), task.get("methods") or [], study.get("variants") or {})
            task["methods"], methods = [*(task.get("methods") or []), *made], methods | made
    return {"methods": methods, "suites": {path.stem: tasks}}


def _varied(path: Path, names: Any, methods: list[str], variants: Any) -> dict[str, Any]:
    """METHOD--VARIANT for each of the task's methods, or for those that the variant is `of`."""
    made = {}
    for name in names if isinstance(names, list) else [names]:
        if not isinstance(variants, dict) or not isinstance(variant := variants.get(str(name)), dict):
            raise InputError(f"{path}: a task asks for the variant {name}, which `variants` does not define")
        changes = {key: value for key, value in variant.items() if key != "of"}
        for method in methods:
            if method in variant.get("of", methods):
                made[f"{method}{VARIED}{name}"] = {"varies": method, **changes}
    return made


def _inherited(path: Path, name: str, task: Any, params: Mapping[str, Any]) -> Any:
    """`like: SUITE` takes that suite's task. The study's `datasets` and `methods` replace its choice."""
    if not isinstance(task, dict) or "like" not in task:
        return task
    base = (params.get("suites") or {}).get(str(task["like"]), {}).get(name)
    if base is None:
        raise InputError(f"{path}: tasks.{name}.like: params.yaml has no suites.{task['like']}.{name}")
    dropped = ("methods", "also") if "methods" in task else ()
    entries = {
        dataset: merged(
            {
                key: value
                for key, value in (base["datasets"].get(dataset) or {}).items()
                if key not in dropped
            },
            (task.get("datasets") or {}).get(dataset) or {},
        )
        for dataset in task.get("datasets") or base["datasets"]
    }
    # A layout names methods, and its order matters, so it is replaced whole.
    if {"methods", "datasets", "paper_layout"} & set(task):
        base = {key: value for key, value in base.items() if key != "paper_layout"}
    return merged(base, {key: value for key, value in task.items() if key != "like"}) | {"datasets": entries}
