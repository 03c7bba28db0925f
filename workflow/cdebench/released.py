"""For released callers only: where the modules and names that they import now live."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

MOVED = {
    "cdebench.fingerprint": "cdebench.planning.fingerprint",
    "cdebench.machine": "cdebench.planning.machine",
    "cdebench.matrix": "cdebench.datasets.matrix",
    "cdebench.regression": "cdebench.guard.regression",
    "cdebench.report.claims": "cdebench.verdicts.claims",
    "cdebench.report.curves": "cdebench.results.curves",
    "cdebench.report.folders": "cdebench.results.folders",
    "cdebench.report.regression": "cdebench.guard.regression",
    "cdebench.report.results": "cdebench.results.reading",
    "cdebench.report.scores": "cdebench.results.scores",
    "cdebench.report.statistics": "cdebench.verdicts.statistics",
    "cdebench.run": "cdebench.running.run",
    "cdebench.search": "cdebench.planning.search",
    "cdebench.signatures": "cdebench.planning.signatures",
}
RENAMED = {
    "cdebench.verdicts.claims.judge_claims": "cdebench.released.judge_claims",
    "cdebench.schema.Table": "cdebench.schema.OwnTable",
    "cdebench.schema.Task": "cdebench.schema.TaskEntry",
    **{
        f"cdebench.report.{module}.{name}": f"cdebench.verdicts.{module}.{name}"
        for module, names in {
            "budget": ("LONGER", "THRESHOLDS", "choose_mark"),
            "density": ("FOURIER", "MIXTURES", "QUESTIONS", "density_verdicts"),
            "readings": ("AS_PUBLISHED", "survival", "under"),
        }.items()
        for name in names
    },
    "cdebench.report.tables.Cell": "cdebench.report.layout.Entry",
    "cdebench.report.tables.latex": "cdebench.report.layout.latex",
    "cdebench.report.tables.markdown": "cdebench.report.layout.markdown",
    "cdebench.report.tables.table_files": "cdebench.report.files.table_files",
    "cdebench.report.tables.Table": "cdebench.report.layout.Exhibit",
}


def released_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that some released name has left."""

    def find(name: str) -> Any:
        if (module, name) == ("cdebench.schema", "TASKS"):
            tasks = import_module("cdebench.tasks.registry").TASKS.items()
            return {
                name: (task.run.__module__.rpartition(".")[2], dict(task.protocol)) for name, task in tasks
            }
        if f"{module}.{name}" not in RENAMED:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return pkgutil.resolve_name(RENAMED[f"{module}.{name}"])

    return find


def has_released_stages() -> bool:
    """Whether `dvc.yaml` is from a release's `init`. Its stages need a folder even for an absent task."""
    stages = Path("dvc.yaml")
    return stages.exists() and "results/${suite}/imputation:" in stages.read_text(encoding="utf-8")


def judge_claims(scores: Any) -> list[tuple[Any, Any, Any]]:
    """Each claim with its verdicts on `cde` and on `cde-r`. `verdicts_of` has replaced it."""
    claims = import_module("cdebench.verdicts.claims")
    judged = ((claim, claims.verdicts_of(claim, scores)) for claim in claims.CLAIMS)
    return [(claim, verdicts["cde"], verdicts.get("cde-r")) for claim, verdicts in judged]
