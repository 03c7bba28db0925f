"""Our results beside the paper's own figures, and the paired tests behind the verdicts."""

import numpy as np
import pandas as pd

from cdebench.report.layout import plain_table
from cdebench.report.stamp import ASSETS
from cdebench.report.tables import DEVELOPMENT, Entry, Exhibit, cell_text, dataset_labels, method_label
from cdebench.results.scores import HEADLINE, summary
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.majority import leads_of
from cdebench.verdicts.numbers import lead_text
from cdebench.verdicts.statistics import signed_rank_p

SOURCES = {name: (look.paper, look.headline) for name, look in LOOKS.items() if look.paper}


def beside_paper(task: str, scores: pd.DataFrame) -> Exhibit | None:
    """Our means on `task` beside the paper's figures."""
    name, metric = SOURCES[task]
    paper = pd.read_csv(ASSETS / name).rename(columns={metric: "paper"})[["dataset", "method", "paper"]]
    both = summary(scores[scores["metric"] == metric]).merge(paper)
    if both.empty:
        return None
    labels, methods = dataset_labels(scores), list(both["method"].unique())
    if task == "imputation":
        ranks = both.groupby("dataset")[["mean", "paper"]].rank(na_option="bottom")
        marks = [" †" * bool(row.daggers) + " (failures)" * bool(row.failed) for row in both.itertuples()]
        texts = [f"{a:g}{mark} / {b:g}" for (a, b), mark in zip(ranks.to_numpy(), marks, strict=True)]
        title = "Rank among the paper's methods: ours / the paper's"
        note = "The paper does not state its scale, so only ranks compare. † marks seeds still gaining."
    else:
        texts = [f"{cell_text(row, intervals=True)} / {row.paper:.4f}" for row in both.itertuples()]
        title, note = (
            "F1 with fixed settings: ours / the paper's",
            "Several of the paper's F1s exceed what its precision and recall allow.",
        )
    cells = dict(zip(zip(both["dataset"], both["method"], strict=True), texts, strict=True))
    rows = [
        [Entry(labels[dataset]), *(Entry(cells.get((dataset, method), "")) for method in methods)]
        for dataset in both["dataset"].unique()
    ]
    return Exhibit(title, ["dataset", *methods], rows, [note])


def _everywhere(scores: pd.DataFrame, but: str) -> list[str]:
    ran = scores.groupby("method", sort=False)["dataset"].nunique() == scores["dataset"].nunique()
    return [name for name in ran.index[ran] if name not in (but, "truth")] if ran.get(but) else []


def paired_tests(task: str, scores: pd.DataFrame, method: str) -> Exhibit | None:
    """The lead of `method` over each rival, on each dataset of `task`."""
    if not (rivals := _everywhere(scores, method)):
        return None
    rows = (
        [label, *map(lead_text, leads.values())] for label, leads in leads_of(scores, [task], method, rivals)
    )
    note = f"Positive where {method} is better; ± half the 95% interval, over the seeds that both ran."
    return plain_table(
        f"The lead of {method_label(task, method)}",
        ["dataset", *(method_label(task, one) for one in rivals)],
        rows,
        note,
    )


def across_datasets(task: str, scores: pd.DataFrame, method: str) -> Exhibit | None:
    """Wins and losses by the mean over shared seeds, and the signed-rank test of those means."""
    metric, rows = HEADLINE[task], []
    scores = scores[scores["metric"] == metric]
    if is_ratio := metric.startswith("mae"):
        scores = scores.assign(value=np.log(scores["value"]))
    rivals = _everywhere(scores, method)
    each = [leads for _, leads in leads_of(scores, [task], method, rivals)]
    for rival in rivals:
        leads = pd.Series([one[rival].mean() for one in each])
        size = f"{np.exp(-leads.mean()):.3f} of its error" if is_ratio else lead_text(leads)
        rows.append([rival, (leads > 0).sum(), (leads < 0).sum(), size, f"{signed_rank_p(leads):.2g}"])
    header = ["against", "wins", "losses", f"{method} has" if is_ratio else "mean lead", "signed-rank p"]
    partial = scores.loc[scores["data"] == "partial", "dataset"].nunique()
    sets = f"{scores['dataset'].nunique()} sets" + f", {partial} partial" * bool(partial)
    sets += ", for development" * bool(scores["dataset"].str.startswith(DEVELOPMENT).any())
    return (
        plain_table(f"{method_label(task, method)} on {task}, by {metric} ({sets})", header, rows)
        if rows
        else None
    )
