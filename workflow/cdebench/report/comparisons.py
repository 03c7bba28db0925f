"""Our results beside the paper's own figures, and the paired tests behind the verdicts."""

import numpy as np
import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.layout import plain_table
from cdebench.report.tables import (
    DEVELOPMENT,
    Entry,
    Table,
    cell_text,
    dataset_labels,
    method_label,
    partial_count,
)
from cdebench.results.names import method_name
from cdebench.results.scores import HEADLINE, summary
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.majority import paired_differences
from cdebench.verdicts.numbers import difference_text
from cdebench.verdicts.statistics import signed_rank_p

SOURCES = {name: (look.paper, look.headline) for name, look in LOOKS.items() if look.paper}


def beside_paper(task: str, scores: pd.DataFrame) -> Table | None:
    """Our means on `task` beside the paper's figures."""
    name, metric = SOURCES[task]
    paper = pd.read_csv(ASSETS / name).rename(columns={metric: "paper"})[["dataset", "method", "paper"]]
    both = summary(scores[scores["metric"] == metric]).merge(paper)
    if both.empty:
        return None
    labels, methods = dataset_labels(scores), list(both["method"].unique())
    if task == "imputation":
        ranks = both.groupby("dataset")[["mean", "paper"]].rank(na_option="bottom")
        marks = [" (failures)" * bool(row.failed) for row in both.itertuples()]
        texts = [f"{a:g}{mark} / {b:g}" for (a, b), mark in zip(ranks.to_numpy(), marks, strict=True)]
        title = "Rank among the paper's methods: ours / the paper's"
        note = "The paper does not state its scale, so only ranks compare."
    else:
        texts = [f"{cell_text(row)} / {row.paper:.4f}" for row in both.itertuples()]
        title, note = (
            "F1 with fixed settings: ours / the paper's",
            "Several of the paper's F1s exceed what its precision and recall allow.",
        )
    cells = dict(zip(zip(both["dataset"], both["method"], strict=True), texts, strict=True))
    rows = [
        [Entry(labels[dataset]), *(Entry(cells.get((dataset, method), "")) for method in methods)]
        for dataset in both["dataset"].unique()
    ]
    return Table(title, ["dataset", *map(method_name, methods)], rows, [note])


def _everywhere(scores: pd.DataFrame, but: str) -> list[str]:
    ran = scores.groupby("method", sort=False)["dataset"].nunique() == scores["dataset"].nunique()
    return [name for name in ran.index[ran] if name not in (but, "truth")] if ran.get(but) else []


def paired_tests(task: str, scores: pd.DataFrame, method: str) -> Table | None:
    """The paired difference of `method` from each baseline, on each dataset of `task`."""
    if not (baselines := _everywhere(scores, method)):
        return None
    rows = (
        [label, *map(difference_text, differences.values())]
        for label, differences in paired_differences(scores, [task], method, baselines)
    )
    note = f"Positive where {method_name(method)} is better. The 95% interval is over shared seeds."
    return plain_table(
        f"Paired differences of {method_label(task, method)}",
        ["dataset", *(method_label(task, one) for one in baselines)],
        rows,
        note,
    )


def across_datasets(task: str, scores: pd.DataFrame, method: str) -> Table | None:
    """Wins and losses by the mean over shared seeds, and the signed-rank test of those means."""
    metric, rows = HEADLINE[task], []
    scores = scores[scores["metric"] == metric]
    if is_ratio := metric.startswith("mae"):
        scores = scores.assign(value=np.log(scores["value"]))
    baselines = _everywhere(scores, method)
    each = [differences for _, differences in paired_differences(scores, [task], method, baselines)]
    for baseline in baselines:
        differences = pd.Series([one[baseline].mean() for one in each])
        size = f"{np.exp(-differences.mean()):.3f} of its error" if is_ratio else difference_text(differences)
        rows.append(
            [
                method_name(baseline),
                (differences > 0).sum(),
                (differences < 0).sum(),
                size,
                f"{signed_rank_p(differences):.2g}",
            ]
        )
    header = [
        "against",
        "wins",
        "losses",
        f"{method_name(method)} has" if is_ratio else "mean difference (95% interval)",
        "signed-rank p",
    ]
    partial = partial_count(scores)
    sets = f"{scores['dataset'].nunique()} sets" + f", {partial} partial" * bool(partial)
    sets += ", for development" * bool(scores["dataset"].str.startswith(DEVELOPMENT).any())
    return (
        plain_table(f"{method_label(task, method)} on {task}, by {metric} ({sets})", header, rows)
        if rows
        else None
    )
