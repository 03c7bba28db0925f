"""The workflow's steps, without Snakemake and without starting Python.

A command runs in a fork of the test's process, which has the libraries loaded, and imports the project anew.
"""

import gc
import os
import subprocess
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

LIBRARIES = (
    "torch",
    "sklearn.cluster",
    "sklearn.metrics",
    "sklearn.datasets",
    "seaborn",
    "jinja2",
    "pydantic.main",
    "pydantic.type_adapter",
    "ruamel.yaml",
    "scipy.stats",
    "pyarrow.csv",
    "pyarrow.parquet",
    "matplotlib.backends.backend_agg",
    "psutil",
)


def forked(work, folder=".", environment=None):
    """The exit status of `work`, and all that it printed."""
    for library in LIBRARIES:
        import_module(library)
    with tempfile.TemporaryFile() as output:
        if not (child := os.fork()):
            status = 1
            # A collection would touch, and so copy, every page of the parent.
            gc.disable()
            try:
                os.dup2(output.fileno(), 1)
                os.dup2(1, 2)
                sys.stdout = sys.stderr = open(1, "w", buffering=1, closefd=False)  # noqa: SIM115
                sys.stdin = open(os.devnull)  # noqa: SIM115
                if environment is not None:
                    _start_anew(folder, environment)
                work()
                status = 0
            except SystemExit as stop:
                status = stop.code or 0
                if not isinstance(status, int):
                    status, _ = 1, print(status)
            except BaseException:  # noqa: BLE001 - the fork must never return to pytest
                traceback.print_exc()
            finally:
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        output.seek(0)
        return status, output.read().decode()


def _start_anew(folder, environment):
    os.chdir(folder)
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment["PYTHONPATH"].split(os.pathsep))
    for name in [name for name in sys.modules if name.partition(".")[0] in ("cde", "baselines", "cdebench")]:
        del sys.modules[name]


def make(*tasks, **config):
    """What the rules do for these tasks; with none, for all. The first failure ends it."""
    import json

    from cde.entry import run_entry
    from cdebench.datasets.prepare import prepare
    from cdebench.planning.notes import notes
    from cdebench.planning.plan import Plan
    from cdebench.report.publish import publish, show_part
    from cdebench.report.render import render
    from cdebench.running.launch import launch_or_exit
    from cdebench.settings.config import load_params
    from cdebench.settings.part import split_part
    from cdebench.tasks.registry import TASKS

    def train(job):
        for needed in job.needs:
            train(needed)
        if not Path(job.manifest).exists():
            status, log = forked(lambda: launch_or_exit(json.loads(job.order())))
            if status:
                sys.exit(log)

    def work():
        changes, part = split_part(config)
        plan, asked = Plan(load_params(changes), part=part), tasks or TASKS
        built = {
            task: Path("build", plan.suite, task, plan.stamp(task), "manifest.json")
            for task in asked
            if plan.datasets(task)
        }
        for task in asked:
            print(*notes(plan, task, is_dry=False), sep="\n")
        for ticket in map(Path, plan.tickets(*asked)):
            if not ticket.exists():
                prepare(ticket, plan.params.own_table(ticket.parent.name))
        for task, manifest in built.items():
            runs = [Path(job.manifest) for job in plan.jobs(task)]
            is_new = not all(path.exists() for path in [manifest, *runs])
            for job in plan.jobs(task):
                train(job)
            if is_new:
                render(task, manifest, runs)
        if part:
            show_part(list(built.values()))
        else:
            absent = [task for task in asked if task not in built]
            publish(Path("results", plan.suite), list(built.values()), list(TASKS), absent)

    run_entry(work)


def bench(*arguments):
    """`cde-bench`. Where the guard would start Snakemake in a scratch folder, `make` runs there."""
    real = subprocess.run

    def run(command, **options):
        if command[1:3] != ["-m", "snakemake"]:
            return real(command, **options)
        tasks = command[3 : command.index("--cores")]
        status, said = forked(lambda: make(*tasks), options["cwd"], options["env"])
        return subprocess.CompletedProcess(command, status, said, said)

    subprocess.run = run
    import_module("cdebench.commands.cli").main(arguments)
