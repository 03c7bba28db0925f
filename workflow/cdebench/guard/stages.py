"""The stages of `dvc.yaml`: which settings and source files each of them watches."""

import io
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from cde.files import write_text
from cdebench.datasets.tickets import own_files, reader_of
from cdebench.planning.plan import JUDGE, Plan
from cdebench.provenance.fingerprint import files_of
from cdebench.provenance.template import claims_file, has_released_stages
from cdebench.report.stamp import ASSETS
from cdebench.settings.config import load_params
from cdebench.settings.layers import lineage, methods_of
from cdebench.settings.studies import read_yaml
from cdebench.tasks.registry import TASKS

STAGES, STAMPS, DONE = Path("dvc.yaml"), Path("build/stamps"), Path("build/done")
WIDTH = 108


def is_ours() -> bool:
    """Whether this folder's `dvc.yaml` has the present stages, not an earlier release's."""
    return STAGES.exists() and not has_released_stages()


def lost_dependencies() -> list[str]:
    """The settings and files that a stage watches and that are gone. DVC stops at such a one."""
    written, lost = read_yaml(Path("params.yaml")), []
    for name, stage in read_yaml(STAGES)["stages"].items() if is_ours() else ():
        if name in (*TASKS, "data", "report"):
            lost += [key for key in stage.get("params", []) if not _has(written, key)]
            lost += [
                path for path in stage["deps"] if not path.startswith("build/") and not Path(path).exists()
            ]
    return list(dict.fromkeys(lost))


def mend_stages() -> None:
    """Rewrite `dvc.yaml` if it watches something that is gone."""
    if lost_dependencies():
        write_stages()


def write_stages() -> None:
    """Bring the lists in `dvc.yaml` up to date."""
    if is_ours() and (text := stages_text()) != STAGES.read_text(encoding="utf-8"):
        write_text(STAGES, text)


def stages_text() -> str:
    """`dvc.yaml` with its lists brought up to date. Other stages, commands and comments stay."""
    yaml = YAML()
    yaml.width = 10_000
    yaml.indent(mapping=2, sequence=4, offset=2)
    document = yaml.load(STAGES.read_text(encoding="utf-8"))
    stages = document["stages"]
    for name, (files, keys) in _watched().items():
        if name not in stages:
            commands = [
                f"test ! -s {STAMPS.as_posix()}/{name} || snakemake --cores all {name}",
                f"cp {STAMPS.as_posix()}/{name} {DONE.as_posix()}/{name}",
            ]
            stage = {
                "cmd": commands,
                "deps": [],
                "params": [],
                "outs": [{f"{DONE.as_posix()}/{name}": {"cache": False}}],
            }
            stages.insert(list(stages).index("report"), name, stage)
        for key, values in (("deps", [f"{STAMPS.as_posix()}/{name}", *files]), ("params", keys)):
            stages[name][key] = yaml.seq(values)
            stages[name][key].fa.set_flow_style()
    yaml.dump(document, text := io.StringIO())
    return "".join(_wrapped(line) + "\n" for line in text.getvalue().splitlines())


def _wrapped(line: str) -> str:
    """A long list is broken after its commas; ruamel.yaml indents its own breaks unevenly."""
    if not line.startswith(("    deps: [", "    params: [")):
        return line
    lines = [""]
    for item in line.split(", "):
        if len(lines[-1]) + len(item) > WIDTH:
            lines.append(" " * 6)
        lines[-1] += item + ", "
    return "\n".join(map(str.rstrip, lines)).removesuffix(",")


def _watched() -> dict[str, tuple[list[str], list[str]]]:
    """For each stage, files and keys. Every suite of `params.yaml` counts, so `suite` can change freely."""
    params, written = load_params(), read_yaml(Path("params.yaml"))
    plans, found = [Plan(params, suite) for suite in params.suites], {}
    studies = [Path(f"studies/{params.suite}.yaml")] * (params.suite not in written["suites"])
    readers, tables = set[Path](), set[str]()
    for task in TASKS:
        files, keys = {*files_of("cdebench.report.render"), *studies}, {"suite", "device"}
        for plan in (plan for plan in plans if task in plan.tasks):
            keys.add(f"suites.{plan.suite}.{task}")
            for dataset, entry in plan.datasets(task).items():
                own = params.own_table(dataset)
                read = {*files_of(*reader_of(dataset, own)), *own_files(own).values()}
                files, readers = files | read, readers | read
                keys, tables = keys | {f"tables.{dataset}"}, tables | {f"tables.{dataset}"}
                for method in methods_of(plan.tasks[task], entry) + [JUDGE] * TASKS[task].judged:
                    recipe = plan.recipe(task, dataset, method)
                    files.update(files_of(*recipe["modules"], without=recipe["unused"]))
                    keys.update(f"methods.{name}" for name in lineage(params, method))
        found[task] = _listed(files), sorted(key for key in keys if _has(written, key))
    shown = _listed([*files_of("cdebench.report.suite"), *ASSETS.iterdir(), claims_file()])
    return found | {
        "data": (_listed(readers), sorted(key for key in {"suite", *tables} if _has(written, key))),
        "report": (
            [*(f"{DONE.as_posix()}/{task}" for task in TASKS), *shown],
            ["suite", "methods", "suites"],
        ),
    }


def _listed(files: Iterable[Path]) -> list[str]:
    """Those inside this folder. Installed code is left to the stamps."""
    here = Path.cwd().resolve()
    inside = (path.resolve().relative_to(here) for path in files if path.resolve().is_relative_to(here))
    return sorted({path.as_posix() for path in inside if "site-packages" not in path.parts})


def _has(written: Any, key: Any) -> bool:
    def step(node: Any, part: str) -> Any:
        return node.get(part, ...) if isinstance(node, dict) else ...

    return not isinstance(key, str) or reduce(step, key.split("."), written) is not ...
