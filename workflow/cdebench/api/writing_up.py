"""A user's results beside chosen published ones, as LaTeX."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from cde.errors import InputError
from cdebench.api.comparable import NO_BASELINES, check_alike, check_rows, suite_of, usual_metric
from cdebench.api.home import results_of
from cdebench.report.latex_table import latex_table
from cdebench.report.tables import method_label
from cdebench.results.names import IN_THE_PAPER, method_name
from cdebench.results.published import Published
from cdebench.results.reading import read_task
from cdebench.results.scores import KEY
from cdebench.settings.layers import known


def to_latex(
    mine: pd.DataFrame | Sequence[pd.DataFrame],
    methods: Sequence[str] | None = None,
    metric: str | None = None,
    suite: str | None = None,
    *,
    caption: str | None = None,
    label: str | None = None,
) -> str:
    """A table for a paper: your rows and some published ones, on your datasets and seeds.

    It needs the packages booktabs and graphicx. Failed seeds and partial data are marked.

    Args:
        mine: What `evaluate` returned for one task; or a list of such, for several methods.
        methods: The published ones to show, in this order. By default those of the paper.
        metric: By default the task's headline.
        suite: By default the one that `evaluate` used.
        caption: LaTeX, in place of the sentences that name the measure and the seeds.
        label: By default `tab:TASK-METRIC`.

    Raises:
        InputError: If your copy of a dataset, or your protocol, is not the one behind the published numbers.
    """
    parts: list[Any] = list(mine) if isinstance(mine, list | tuple) and mine else [mine]
    for part in parts:
        check_rows(part, "to_latex")
        suite = made_in = suite_of(part, suite)
    own = pd.concat(parts, ignore_index=True)
    if own["task"].nunique() > 1 or own.duplicated([*KEY, "metric"]).any():
        raise InputError("to_latex takes one task, and each method once; give each its own `name`")
    task, metric = own["task"].iloc[0], metric or usual_metric(own)
    known("metric", metric, set(own["metric"]))
    own, theirs = own[own["metric"] == metric], _published(made_in, task, metric, methods)
    theirs = theirs.merge(own[["dataset", "seed"]].drop_duplicates()) if len(theirs) else own[:0]
    if lacking := [name for name in _listed(methods) if name not in set(theirs["method"])]:
        raise InputError(f"{lacking[0]} has no published {metric} on your datasets; run it with `evaluate`")
    if len(theirs):
        published = Published(results_of(made_in) / task)
        for part in parts:
            for dataset, rows in part[part["dataset"].isin(theirs["dataset"])].groupby("dataset"):
                check_alike(rows, theirs[theirs["dataset"] == dataset], part.attrs, published)
    names = {name: method_label(task, name) for name in theirs["method"]}
    yours = {
        name: (shown := method_name(name)) + " (ours)" * (shown in names.values()) for name in own["method"]
    }
    both = [
        rows.assign(method=rows["method"].map(called), is_mine=rows is own)
        for rows, called in ((theirs, names), (own, yours))
        if len(rows)
    ]
    return latex_table(pd.concat(both, ignore_index=True), list(own["dataset"].unique()), caption, label)


def _listed(methods: Sequence[str] | None) -> list[str]:
    return [methods] if isinstance(methods, str) else list(dict.fromkeys(methods or ()))


def _published(suite: str, task: str, metric: str, methods: Sequence[str] | None) -> pd.DataFrame:
    """The chosen methods' rows, in the order of the methods."""
    try:
        folder = results_of(suite) / task
    except InputError:
        if methods:
            raise
        return pd.DataFrame()
    if not (folder / "scores.csv").exists():
        return pd.DataFrame()
    scores = read_task(folder)
    there = [name for name in scores["method"].unique() if name not in NO_BASELINES]
    for name in (chosen := _listed(methods)):
        known("methods", name, set(scores["method"]))
    if methods is None:
        chosen = [name for name in there if name in IN_THE_PAPER] or there
    scores = scores[(scores["metric"] == metric) & scores["method"].isin(chosen)]
    return scores.sort_values("method", key=lambda names: names.map(chosen.index), kind="stable")
