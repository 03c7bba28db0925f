"""`cde-bench check`: the regression test of the reported numbers."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cdebench.commands.init import copy_workflow
from cdebench.commands.quote import outdated_pages
from cdebench.config import load_params
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.places import DOWNLOADS, local_files, mirror
from cdebench.report.regression import differences, stale_files, vanished
from cdebench.report.scores import read_csv
from cdebench.schema import Params

RESULTS = Path("results")
# Of the standard suite: for each task, the datasets and how many of their seeds.
SLICE = {"anomaly": (["thyroid", "arrhythmia"], 2), "imputation": (["musk"], 1)}


def check(cores: str, no_training: bool) -> None:
    params = load_params()
    if not (RESULTS / "demo/scores.csv").exists():
        raise InputError("there is no results/demo/scores.csv to compare with; run the demo first")
    problems = {
        scores.parent.name: stale_files(scores.parent) for scores in sorted(RESULTS.glob("*/scores.csv"))
    }
    pages = [f"{page} quotes figures that scores.csv does not give" for page in outdated_pages()]
    if no_training:
        print("Skipped: all training")
    else:
        problems["demo"] += _retrain(
            params, "demo", params.model_dump(by_alias=True)["suites"]["demo"], cores
        )
        if tasks := _slice(params):
            problems["standard"] += _retrain(params, "standard", tasks, cores)
    for suite, found in problems.items():
        print(f"{suite}: {len(found) or 'no'} difference(s)", *found, sep="\n  ")
        if found:
            print(f"  If this is intended: snakemake --cores 2 --config suite={suite} && cde-bench quote")
    if pages:
        print(*pages, "If the scores are right: cde-bench quote", sep="\n")
    if pages or any(problems.values()):
        sys.exit(1)


def _slice(params: Params) -> dict[str, Any]:
    if not (RESULTS / "standard/scores.csv").exists():
        print("Skipped: the standard suite, which has no scores in results/")
        return {}
    tasks: dict[str, Any] = {}
    for name, (datasets, seeds) in SLICE.items():
        task = params.model_dump(by_alias=True)["suites"].get("standard", {}).get(name, {"datasets": {}})
        kept = {}
        for dataset in datasets:
            source = CATALOGUE[dataset].source
            if dataset in task["datasets"] and source and (local_files(source) or isinstance(mirror(), str)):
                kept[dataset] = (task["datasets"][dataset] or {}) | {"seeds": min(seeds, task["seeds"])}
                print(f"Of the standard suite: {name} on {dataset}, {kept[dataset]['seeds']} seed(s)")
            else:
                print(f"Skipped: {name} on {dataset}, whose data are not at hand (set CDE_DATA_MIRROR)")
        tasks |= {name: task | {"datasets": kept}} if kept else {}
    print("Skipped: the rest of the standard suite, and the training of the other suites")
    return tasks


def _retrain(params: Params, suite: str, tasks: dict[str, Any], cores: str) -> list[str]:
    """Run these tasks in an empty folder, where no cache can answer for them."""
    print(f"Training {suite} from nothing…", flush=True)
    settings: dict[str, Any] = params.model_dump(by_alias=True) | {"suite": suite, "suites": {suite: tasks}}
    for table in (settings["tables"] or {}).values():
        table["path"] = str(Path(table["path"]).resolve())
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([os.environ.get("PYTHONPATH", ""), os.getcwd()])
    }
    place = mirror() or (DOWNLOADS if DOWNLOADS.is_dir() else "")
    environment["CDE_DATA_MIRROR"] = str(place.resolve() if isinstance(place, Path) else place)
    with tempfile.TemporaryDirectory() as scratch:
        copy_workflow(folder := Path(scratch))
        (folder / "params.yaml").write_text(json.dumps(settings))
        command = [sys.executable, "-m", "snakemake", *tasks, "--cores", cores]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise InputError(f"the {suite} suite failed to run:\n{done.stderr[-6000:]}")
        fresh = read_csv(folder / RESULTS / suite / "scores.csv")
        runs = [json.loads(path.read_text()) for path in folder.glob("runs/*/*/*/*/seeds-*.json")]
    trained = {(run["task"], run["method"]) for run in runs if "torch" in run["recipe"]["code"]["libraries"]}
    committed = read_csv(RESULTS / suite / "scores.csv")
    print(f"  {len(fresh)} measurements compared")
    return differences(committed, fresh, trained) + (vanished(committed, fresh) if suite == "demo" else [])
