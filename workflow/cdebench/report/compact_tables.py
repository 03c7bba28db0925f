"""Table I and Table II in short: our means, with the paper's figures in brackets."""

import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.layout import Entry, Table, plain_table
from cdebench.report.means import mean_text, shown_rows
from cdebench.results.names import dataset_name, method_name
from cdebench.results.scores import HEADLINE, share_of

# Each table's title, the file of the paper's figures, and how many decimals to show of them.
TABLES = {
    "imputation": ("Table I. Mean absolute error of imputation", "paper-table1.csv", 2),
    "anomaly": ("Table II. F1 of anomaly detection", "paper-table2.csv", 3),
}


def compact_table(task: str, scores: pd.DataFrame) -> Table | None:
    """None if the suite did not run CDE on `task`."""
    if not (methods := shown_rows(scores, task)):
        return None
    title, name, decimals = TABLES[task]
    paper = pd.read_csv(ASSETS / name, index_col=["dataset", "method"])[HEADLINE[task]].to_dict()
    rows = []
    for dataset, own in methods["cde"].groupby("dataset", sort=False):
        cells = (
            Entry(
                mean_text(runs[runs["dataset"] == dataset])
                + (f" ({paper[dataset, method]:.{decimals}f})" if (dataset, method) in paper else ""),
                result=(task, str(dataset), runs["method"].iloc[0]),
            )
            for method, runs in methods.items()
        )
        rows.append([dataset_name(str(dataset)) + " (partial)" * bool(share_of(own)), *cells])
    return plain_table(title, ["Dataset", *map(method_name, methods)], rows)
