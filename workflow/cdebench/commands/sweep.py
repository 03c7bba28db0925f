"""`cde-bench sweep`: a table and a plot of a metric against the values that DVC's experiments gave a key."""

import json
from functools import reduce
from pathlib import Path
from typing import Any

import pandas as pd
from dvc.exceptions import DvcException
from dvc.repo import Repo
from dvc.repo.experiments.utils import exp_refs_by_baseline
from ruamel.yaml import YAML

from cde.errors import InputError
from cde.files import write_text
from cdebench.report.sweep import draw_sweep, sweep_table
from cdebench.results.for_dvc import METRICS
from cdebench.settings.layers import known
from cdebench.tasks.registry import HEADLINE

COLUMNS = ["value", "task", "dataset", "method", "metric", "mean", "failed"]


def sweep(key: str, metric: str | None = None, output: Path = Path("sweep")) -> None:
    """Print the table, and write it and the plot as `output` with .csv and .png."""
    found = pd.DataFrame([row for run in _experiments(key).values() for row in run], columns=COLUMNS)
    if found["value"].nunique() < 2:
        raise InputError(
            f"the finished experiments on this commit do not have two values of {key}. "
            f"Run: dvc exp run --queue -S {key}=A,B,C && dvc exp run --run-all"
        )
    if metric:
        known("--metric", metric, set(found["metric"]))
    table = sweep_table(found[found["metric"] == (metric or found["task"].map(HEADLINE))])
    if table.empty:
        raise InputError(f"{key} moved no result's {metric or 'headline metric'}; see `cde-bench show`")
    paths = [output.with_name(output.name + suffix) for suffix in (".csv", ".png")]
    write_text(paths[0], table.to_csv(index=False, lineterminator="\n"))
    draw_sweep(table, key, paths[1])
    shown = table["mean"].map("{:.4g}".format) + [f" ({n} failed)" * bool(n) for n in table["failed"]]
    wide = table.assign(shown=shown).pivot(index=COLUMNS[1:5], columns="value", values="shown")
    print(wide[table["value"].unique()].rename_axis(columns=key.rpartition(".")[2]).to_string())
    print(f"\nMeans over the seeds; results that did not move are left out. Wrote {paths[0]} and {paths[1]}")


def _experiments(key: str) -> dict[str, list[list[Any]]]:
    """By value, the rows of the latest experiment on this commit. They must differ in no other key."""
    try:
        repo = Repo()
    except DvcException as error:
        raise InputError(f"{error}; a sweep needs git and DVC") from error
    with repo:
        scm, groups = repo.scm, dict[str, dict[str, list[list[Any]]]]()
        revisions = [
            scm.get_ref(str(ref))
            for refs in exp_refs_by_baseline(scm, {scm.get_rev()}).values()
            for ref in refs
        ]
        for revision in sorted(revisions, key=lambda one: scm.resolve_commit(one).commit_time):
            files, root = scm.get_fs(revision), "/" + "/".join(repo.fs.relparts(repo.root_dir, scm.root_dir))
            params = YAML(typ="safe").load(files.read_text(f"{root}/params.yaml"))
            *path, last = key.split(".")
            parent = reduce(lambda node, part: (node or {}).get(part), path, params)
            if not isinstance(parent, dict) or last not in parent:
                continue
            value = json.dumps(parent.pop(last)).strip('"')
            rows = [
                [value, task, dataset, method, name, mean, means.get("failed", 0)]
                for path in files.find(f"{root}/results/{params['suite']}/{METRICS}")
                for task, datasets in json.loads(files.read_text(path)).items()
                for dataset, methods in datasets.items()
                for method, means in methods.items()
                for name, mean in means.items()
            ]
            others = json.dumps(params, sort_keys=True)
            groups[others] = groups.pop(others, {}) | {value: rows}
    chosen = max(reversed(groups.values()), key=len, default={})
    if len(groups) > 1:
        count = sum(map(len, groups.values())) - len(chosen)
        print(f"Left out: {count} experiment(s) that differ in other keys")
    return chosen
