"""Side studies: each file of `studies/` is one suite, with the variants that only it uses."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from cde.errors import InputError


def read_yaml(path: Path) -> Any:
    try:
        return YAML(typ="safe").load(path.read_bytes())
    except YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from error


def merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def study_files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("studies/*.yaml"))}


def study_as_params(path: Path, params: Mapping[str, Any]) -> dict[str, Any]:
    """What the study adds to `params.yaml`, in that file's shape."""
    study = read_yaml(path)
    if (
        not isinstance(study, dict)
        or not isinstance(study.get("tasks"), dict)
        or set(study) - {"tasks", "methods"}
    ):
        raise InputError(f"{path} must have `tasks`, may have `methods`, and has no other key")
    tasks = {name: _inherited(path, name, task, params) for name, task in study["tasks"].items()}
    return {"methods": study.get("methods") or {}, "suites": {path.stem: tasks}}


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
    return merged(base, {key: value for key, value in task.items() if key != "like"}) | {"datasets": entries}
