"""What the workflow costs on top of the models."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from cde.errors import InputError
from cdebench.datasets.prepare import obtain
from cdebench.planning.plan import Plan
from cdebench.results.scores import read_csv
from cdebench.settings.config import load_params
from cdebench.speed.timing import Row, once, python_seconds
from cdebench.versioning.plans import is_done


def _snakemake(*arguments: str, folder: str = ".") -> float:
    return python_seconds("-m", "snakemake", "--cores", "2", *arguments, folder=folder)


def _finished_plan() -> Plan:
    plan = Plan(load_params())
    prepared = plan.has_data(*plan.tasks)
    if not prepared or not all(Path(job.manifest).exists() for task in plan.tasks for job in plan.jobs(task)):
        raise InputError(f"the {plan.suite} suite has not been run in this folder")
    return plan


def overhead() -> Iterator[Row | str]:
    """The jobs' recorded start-up, and the reading of the data and the drawing of the report done again."""
    plan = _finished_plan()
    rendering = _snakemake("--forcerun", "render_task")
    names = {name for task in plan.tasks for name in plan.datasets(task)}
    reading = sum(once(partial(obtain, name, plan.params.own_table(name))) for name in names)
    costs = read_csv(Path("results", plan.suite, "costs.csv"))
    inside = costs["seconds"].sum()
    total = inside + costs["startup_seconds"].sum() + reading + rendering
    yield Row(f"a run of the {plan.suite} suite", total, "the time inside fitting and evaluating", inside)
    yield f"| the largest peak memory of a run | {costs['peak_mb'].max():.0f} MB | | | |"


def idle() -> Iterator[Row]:
    """A run with nothing to do, beside an empty Snakefile's."""
    _finished_plan()
    with tempfile.TemporaryDirectory() as empty:
        Path(empty, "Snakefile").touch()
        pairs = [(_snakemake(), _snakemake(folder=empty)) for _ in range(5)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    yield Row("`snakemake --cores 2` with nothing to do", ours, "an empty Snakefile", theirs)


def dvc() -> Iterator[Row]:
    """One task's stage with nothing to do, beside DVC's own start."""
    plan = Plan(load_params())
    if not (done := [task for task in plan.tasks if is_done(plan, task)]):
        raise InputError(f"no task of the {plan.suite} suite is finished in this folder; run `dvc repro`")
    # The stages call `cde-bench` by name.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    commands = ("-m", "dvc", "repro", done[0]), ("-m", "dvc", "stage", "list")
    rounds = [[python_seconds(*command) for command in commands] for _ in range(3)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    yield Row(f"`dvc repro {done[0]}` with nothing to do", ours, "`dvc stage list`", theirs)


def check() -> Iterator[Row]:
    """The check of the tables and the docs, beside that of the fingerprints alone."""
    try:
        whole, quick = (
            python_seconds("-m", "cdebench.commands.cli", "check", depth)
            for depth in ("--no-training", "--quick")
        )
    except subprocess.CalledProcessError as error:
        raise InputError("`cde-bench check --no-training` fails in this folder") from error
    yield Row("`cde-bench check --no-training`", whole, "`check --quick`", quick)
