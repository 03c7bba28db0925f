"""Our results beside the paper's own figures, and the paired tests behind the verdicts."""

import pandas as pd

from cdebench.report.claims import comparisons
from cdebench.report.scores import summary
from cdebench.report.stamp import ASSETS
from cdebench.report.statistics import FEWEST_SEEDS
from cdebench.report.tables import Cell, Table, cell_text, dataset_labels, number

SOURCES = {"imputation": ("paper-table1.csv", "mae"), "anomaly": ("paper-table2.csv", "f1")}


def beside_paper(task: str, scores: pd.DataFrame) -> Table | None:
    name, metric = SOURCES[task]
    paper = pd.read_csv(ASSETS / name).rename(columns={metric: "paper"})[["dataset", "method", "paper"]]
    both = summary(scores[scores["metric"] == metric]).merge(paper)
    if both.empty:
        return None
    labels, methods = dataset_labels(scores), list(both["method"].unique())
    if task == "imputation":
        ranks = both.groupby("dataset")[["mean", "paper"]].rank(na_option="bottom")
        marks = [" †" * bool(row.unconverged) + " (failures)" * bool(row.failed) for row in both.itertuples()]
        texts = [f"{a:g}{mark} / {b:g}" for (a, b), mark in zip(ranks.to_numpy(), marks, strict=True)]
        title = "Rank among the paper's methods: ours / the paper's"
        note = "The paper does not state its scale, so only ranks compare. † marks unconverged seeds."
    else:
        texts = [f"{cell_text(row, intervals=True)} / {row.paper:.4f}" for row in both.itertuples()]
        title, note = (
            "F1: ours / the paper's",
            "Several of the paper's F1s exceed what its precision and recall allow.",
        )
    cells = dict(zip(zip(both["dataset"], both["method"], strict=True), texts, strict=True))
    rows = [
        [Cell(labels[dataset]), *(Cell(cells.get((dataset, method), "")) for method in methods)]
        for dataset in both["dataset"].unique()
    ]
    return Table(title, ["dataset", *methods], rows, [note])


def paired_tests(task: str, scores: pd.DataFrame, method: str) -> Table | None:
    everywhere = scores.groupby("method", sort=False)["dataset"].nunique() == scores["dataset"].nunique()
    rivals = [name for name in everywhere.index[everywhere] if name != method]
    tests = comparisons(scores, [task], method, rivals)
    if tests.empty:
        return None
    rows = []
    for dataset, here in tests.groupby("dataset", sort=False):
        texts = [
            number(test.lead) + (f" (p = {test.p:.2g})" if test.seeds >= FEWEST_SEEDS else " (too few seeds)")
            for test in here.itertuples()
        ]
        rows.append([Cell(dataset), *map(Cell, texts)])
    note = f"Positive where {method} is better. Holm's correction covers this whole table."
    return Table(f"Paired tests: the lead of {method}", ["dataset", *rivals], rows, [note])
