"""Training some of a suite's results again, in an empty folder where no cache can answer for them."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from cde.errors import InputError
from cdebench.datasets.locations import DOWNLOADS, mirror
from cdebench.datasets.manifests import own_files
from cdebench.planning.plan import FEATURE_EXTRACTOR, Plan
from cdebench.provenance.checkout import lend_own_files
from cdebench.provenance.project_files import copy_workflow
from cdebench.provenance.results import ResultKey
from cdebench.regression.staleness import RESULTS
from cdebench.regression.tolerance import Tolerances
from cdebench.results.reading import read_suite
from cdebench.results.scores import read_csv
from cdebench.settings.config import load_params
from cdebench.tasks.registry import TASKS

ROUNDING = RESULTS / "rounding.csv"


@dataclass(frozen=True)
class Retrained:
    """Fresh scores, beside the committed ones."""

    committed: pd.DataFrame
    fresh: pd.DataFrame


def tolerances_of(suite: str, committed: pd.DataFrame) -> Tolerances:
    """The tolerances of the suite's `committed` scores."""
    return tolerances_in(Plan(load_params({"suite": suite})), committed, measured_rounding())


def tolerances_in(plan: Plan, committed: pd.DataFrame, rounding: pd.DataFrame | None) -> Tolerances:
    """The same for the suite of `plan`, with these rows of `rounding.csv`."""
    results = {(task, method) for task in plan.tasks for _, method, _ in plan.results(task)}
    # On images, even a closed form is measured in the features of a trained classifier.
    trained = {one for one in results if TASKS[one[0]].judged or plan.uses_torch(one[1])}
    own = None if rounding is None else rounding[rounding["suite"] == plan.suite]
    return Tolerances(committed, trained, own)


def measured_rounding() -> pd.DataFrame | None:
    """What `cde-bench rounding` wrote, if it has been run."""
    return read_csv(ROUNDING) if ROUNDING.exists() else None


def first_seed_costs(suite: str) -> pd.DataFrame:
    """For each result, the `seconds` of its first seed and whether its data are `partial`."""
    runs = read_suite(RESULTS / suite).query("seed == 0").drop_duplicates(["task", "dataset", "method"])
    return runs.assign(partial=runs["data"] == "partial").set_index(["task", "dataset", "method"])


def retrain(
    suite: str, seeds: Mapping[ResultKey, int], cores: str, environment: Mapping[str, str] = {}
) -> Retrained:
    """`seeds` says how many of each result's. `environment` is laid over this process's."""
    print(f"Training {len(seeds)} result(s) of {suite} from nothing…", flush=True)
    settings = _narrowed(suite, seeds)
    place = mirror() or (DOWNLOADS if DOWNLOADS.is_dir() else "")
    variables = {
        "PYTHONPATH": os.pathsep.join([os.environ.get("PYTHONPATH", ""), os.getcwd()]),
        "CDE_DATA_MIRROR": str(place.resolve() if isinstance(place, Path) else place),
    }
    with tempfile.TemporaryDirectory() as scratch:
        copy_workflow(folder := Path(scratch))
        shutil.rmtree(folder / "studies")
        (folder / "params.yaml").write_text(json.dumps(settings))
        lend_own_files(Path(), folder)
        command = [sys.executable, "-m", "snakemake", *settings["suites"][suite]]
        if threads := environment.get("OMP_NUM_THREADS"):
            command += ["--set-threads", f"run={threads}"]
            # Snakemake would silently give a job no more threads than there are cores.
            cores = str(max(int(cores) if cores.isdigit() else os.cpu_count() or 1, int(threads)))
        command += ["--cores", cores]
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **variables, "DVC_ROOT": "", **environment},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise InputError(f"the {suite} suite failed to run:\n{done.stderr[-6000:]}")
        fresh = read_suite(folder / RESULTS / suite)
    committed = read_suite(RESULTS / suite)
    shares = committed.merge(
        fresh.drop_duplicates(["task", "dataset"])[["task", "dataset", "share"]], on=["task", "dataset"]
    )
    if others := tuple(shares.loc[shares["share_x"] != shares["share_y"], "dataset"].unique()):
        print(f"Skipped: {', '.join(others)}, whose copy here is not the published one")
    return Retrained(*(rows[~rows["dataset"].isin(others)] for rows in (committed, fresh)))


def _narrowed(suite: str, seeds: Mapping[ResultKey, int]) -> dict[str, Any]:
    """The settings, with only these results left in the suite."""
    settings = load_params({"suite": suite}).model_dump(by_alias=True)
    whole = settings["suites"][suite]
    tasks: dict[str, Any] = {}
    for (task, dataset, method), count in seeds.items():
        entries = tasks.setdefault(task, whole[task] | {"datasets": {}, "paper_layout": {}})["datasets"]
        for name in filter(None, [(whole[task]["datasets"][dataset] or {}).get("judge"), dataset]):
            emptied: dict[str, Any] = {"methods": [], "also": [], "fewer_seeds": {}}
            entries.setdefault(name, (whole[task]["datasets"][name] or {}) | emptied)
        if method != FEATURE_EXTRACTOR:
            entries[dataset]["methods"].append(method)
            entries[dataset]["fewer_seeds"][method] = count
    for table in (settings["tables"] or {}).values():
        table |= {key: str(path.resolve()) for key, path in own_files(table).items()}
    # The tolerances were measured on the CPU, and a few seeds do not repay a compiler.
    return settings | {"device": "cpu", "compile": False, "reuse": "nothing", "suites": {suite: tasks}}
