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
from cdebench.results.scores import read_csv, summary
from cdebench.settings.layers import known
from cdebench.tasks.registry import HEADLINE

PARAMS = "params.yaml"
COLUMNS = ["value", "task", "dataset", "method", "metric", "mean", "failed", "sd", "seeds"]


def sweep(key: str, metric: str | None = None, output: Path = Path("sweep")) -> None:
    """Print the table, and write it and the plot as `output` with .csv and .png."""
    if len(experiments := _experiments(key)) < 2:
        raise InputError(
            f"the finished experiments on this commit do not have two values of {key}. "
            f"Run: dvc exp run --queue -S {key}=A,B,C && dvc exp run --run-all"
        )
    found = pd.concat([_means(scores).assign(value=value) for value, scores in experiments.items()])[COLUMNS]
    if metric:
        known("--metric", metric, set(found["metric"]))
    table = sweep_table(found[found["metric"] == (metric or found["task"].map(HEADLINE))])
    if table.empty:
        raise InputError(f"{key} moved no result's {metric or 'headline metric'}; see `cde-bench show`")
    paths = [output.with_name(output.name + suffix) for suffix in (".csv", ".png")]
    write_text(paths[0], table.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
    draw_sweep(table, key, paths[1])
    shown = [
        f"{row.mean:.4g}"
        + f" ± {row.sd:.2g}" * pd.notna(row.sd)
        + f" ({row.failed} failed)" * bool(row.failed)
        for row in table.itertuples()
    ]
    wide = table.assign(shown=shown).pivot(index=COLUMNS[1:5], columns="value", values="shown")
    print(wide[table["value"].unique()].rename_axis(columns=key.rpartition(".")[2]).to_string())
    print("\nThe mean ± the standard deviation over the seeds. Results that did not move are left out.")
    print(f"Wrote {paths[0]} and {paths[1]}")


def _means(scores: pd.DataFrame) -> pd.DataFrame:
    means = pd.concat(summary(rows).assign(task=task) for task, rows in scores.groupby("task", sort=False))
    return means.assign(
        dataset=means["dataset"].where(means["data"] == "whole", means["dataset"] + "(partial)")
    )


def _experiments(key: str) -> dict[str, pd.DataFrame]:
    """By value, the scores of the latest experiment on this commit. They must differ in no other key."""
    try:
        repo = Repo()
    except DvcException as error:
        raise InputError(f"{error}; a sweep needs git and DVC") from error
    with repo:
        scm, groups = repo.scm, dict[str, dict[str, pd.DataFrame]]()
        revisions = [
            scm.get_ref(str(ref))
            for refs in exp_refs_by_baseline(scm, {scm.get_rev()}).values()
            for ref in refs
        ]
        for revision in sorted(revisions, key=lambda one: scm.resolve_commit(one).commit_time):
            files, root = scm.get_fs(revision), "/".join(["", *repo.fs.relparts(repo.root_dir, scm.root_dir)])
            settings = {PARAMS: YAML(typ="safe").load(files.read_text(f"{root}/{PARAMS}"))}
            suite = settings[PARAMS]["suite"]
            if files.exists(f"{root}/{(study := f'studies/{suite}.yaml')}"):
                settings[study] = YAML(typ="safe").load(files.read_text(f"{root}/{study}"))
            value, scores = _taken_out(key, settings), f"{root}/results/{suite}/scores.csv"
            if value is not None and files.exists(scores):
                others = json.dumps(settings, sort_keys=True)
                groups[others] = groups.pop(others, {}) | {value: read_csv(files.read_text(scores))}
    chosen = max(reversed(groups.values()), key=len, default={})
    if len(groups) > 1:
        count = sum(map(len, groups.values())) - len(chosen)
        print(f"Left out: {count} experiment(s) that differ in other keys")
    return chosen


def _taken_out(key: str, settings: dict[str, Any]) -> str | None:
    """Remove the value of `key` from the files' `settings`. As in `-S`, a key may start with `FILE:`."""
    named, _, dotted = key.rpartition(":")
    *path, last = dotted.lstrip("+").split(".")
    for name, content in settings.items():
        parent = reduce(lambda node, part: node.get(part) if isinstance(node, dict) else None, path, content)
        if Path(named or name) == Path(name) and isinstance(parent, dict) and last in parent:
            return json.dumps(parent.pop(last)).strip('"')
    return None
