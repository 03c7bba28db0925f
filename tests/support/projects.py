"""A small copy of the whole project, in which tests run the real commands."""

import compileall
import json
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from py_compile import PycInvalidationMode

import numpy as np

from cdebench.provenance.project_files import copy_workflow
from forking import forked

ROOT = Path(__file__).parents[2]
TINY_CDE = {"residual": False, "max_steps": 10, "hidden": [4], "rank": 2, "cutoff": 3, "ascent_steps": 3}


def write_rows(path, seed, rows=60):
    generator = np.random.default_rng(seed)
    X = generator.normal(size=(rows, 2)) @ generator.normal(size=(2, 4)) + 0.1 * generator.normal(
        size=(rows, 4)
    )
    np.savetxt(path, X, delimiter=",", fmt="%.4f", header="p,q,r,s", comments="")


class Project:
    def __init__(self, folder):
        self.folder = folder

    @classmethod
    def create(cls, folder):
        """Two tables and two closed-form methods, with a copy of the source to edit."""
        copy_workflow(folder)
        for package in ("cde", "baselines", "workflow/cdebench", "workflow/rules"):
            shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
        # By hash: an edit within the second that keeps a file's size would otherwise meet its old bytecode.
        compileall.compile_dir(folder, quiet=1, invalidation_mode=PycInvalidationMode.CHECKED_HASH)
        for seed, name in enumerate("ab"):
            write_rows(folder / f"{name}.csv", seed)
        project = cls(folder)
        project.write(
            {
                "suite": "demo",
                "device": "cpu",
                "tables": {name: {"path": f"{name}.csv"} for name in "ab"},
                "methods": {
                    "median": {"class": "baselines.median.Median"},
                    "gaussian": {"class": "baselines.gaussian.Gaussian"},
                    "cde": {"class": "cde.model.CDE", "settings": TINY_CDE},
                },
                "suites": {
                    "demo": {
                        "imputation": {
                            "seeds": 2,
                            "methods": ["median", "gaussian"],
                            "datasets": {"a": {}, "b": {}},
                        }
                    }
                },
            }
        )
        return project

    def copy(self, folder, without=()):
        shutil.copytree(
            self.folder, folder, ignore=lambda place, _: without if Path(place) == self.folder else ()
        )
        return Project(folder)

    def write(self, params):
        (self.folder / "params.yaml").write_text(json.dumps(params, indent=1))

    def set(self, key, value):
        """Set a dotted key; a leading dot stands for the imputation task."""
        params = node = json.loads((self.folder / "params.yaml").read_text())
        *path, last = ("suites.demo.imputation" * key.startswith(".") + key).split(".")
        for part in path:
            node = node.setdefault(part, {})
        node[last] = value
        self.write(params)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    @property
    def environment(self):
        return os.environ | {
            "PYTHONPATH": os.pathsep.join([str(self.folder), str(self.folder / "workflow")]),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "DVC_SITE_CACHE_DIR": str(self.folder.parent / "dvc-site"),
            **{f"GIT_{who}_NAME": "test" for who in ("AUTHOR", "COMMITTER")},
            **{f"GIT_{who}_EMAIL": "test@example.org" for who in ("AUTHOR", "COMMITTER")},
        }

    def call(self, work, succeeds=True):
        """What `work` prints in a process that imports this project's code."""
        status, said = forked(work, self.folder, self.environment)
        assert (status == 0) == succeeds, said
        return said

    def make(self, *tasks, succeeds=True, **config):
        """`snakemake imputation`, or of other tasks, or of "all"."""
        changes = ["--config"] * bool(config) + [f"{key}={value}" for key, value in config.items()]
        return self.snakemake(*(tasks or ["imputation"]), *changes, succeeds=succeeds)

    def bench(self, *arguments, succeeds=True):
        return self.call(lambda: import_module("cdebench.commands.cli").main(arguments), succeeds)

    def keys(self):
        """The cache key of each (dataset, method) of the imputation task. It reads no data."""

        def work():
            from cdebench.planning.jobs import Job
            from cdebench.planning.plan import Plan
            from cdebench.settings.config import load_params

            plan, data = Plan(load_params()), {"digest": "", "partial": None}
            for dataset, method, seeds in plan.results("imputation"):
                job = Job(
                    "imputation",
                    dataset,
                    method,
                    seeds,
                    plan.run_config("imputation", dataset, method),
                    data,
                    1,
                )
                print(dataset, method, job.fingerprint, job.provenance.code)

        return {tuple(line.split()[:2]): line.split()[2:] for line in self.call(work).splitlines()}

    def start(self, *command, succeeds=True):
        """Start a real program."""
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            stdin=subprocess.DEVNULL,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def commit(self):
        for command in ("init -q", "add -A", "commit -qm Save"):
            self.start("git", *command.split())

    def snakemake(self, *arguments, succeeds=True):
        return self.start("snakemake", "--cores", "1", *(arguments or ["imputation"]), succeeds=succeeds)

    def seed_files(self):
        """Each holds its own timing, so a seed trained again has other bytes."""
        return {path: path.read_bytes() for path in self.folder.glob("runs/*/*/*/*/seed-*.json")}

    def trained_by(self, *command, tasks=(), **config):
        """The (dataset, method, seed) of every model that the command trains, or else `make`."""
        before = self.seed_files()
        self.start(*command) if command else self.make(*tasks, **config)
        new = [path for path, content in self.seed_files().items() if before.get(path) != content]
        return sorted((*path.parts[-4:-2], int(path.stem[5:])) for path in new)

    def scores(self):
        return (self.folder / "results/demo/scores.csv").read_text()

    def scores_from_nothing(self):
        fresh = self.copy(self.folder.with_name("fresh"), ("runs", "build", "results", ".snakemake"))
        fresh.make()
        return fresh.scores()


def models(datasets="ab", methods=("gaussian", "median"), seeds=(0, 1)):
    return sorted((dataset, method, seed) for dataset in datasets for method in methods for seed in seeds)
