"""A task's tables, laid out once and written as CSV, Markdown and LaTeX."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cdebench.report.scores import HEADLINE, as_csv, by_seed, mean_ranks, summary
from cdebench.report.statistics import FEWEST_SEEDS, half_interval, supported_leader

TITLES = {
    "imputation": "Table I. Imputation: mean absolute error in training deviations (lower is better)",
    "anomaly": "Table II. Anomaly detection (higher is better)",
    "sampling": "Samples: Fréchet distance (lower is better), and distance to the nearest training image",
    "toys": "Surfaces: distance off the surface, and energy distance (lower is better)",
    "adbench": "ADBench: AUROC (higher is better)",
    "adbench-imputation": "ADBench as tables, 10% of cells hidden: mean absolute error (lower is better)",
    "log_likelihood": "Test log-likelihood of the exact densities, in nats (higher is better)",
}
# Tasks listed here get a row for each method and a column for each metric.
METRIC_COLUMNS = {
    "anomaly": ["precision", "recall", "f1", "auroc", "ap"],
    "sampling": ["frechet", "nearest", "components"],
    "toys": ["off_manifold", "energy"],
}
# `truth` is the floor, not a rival; and these metrics have no better direction.
NO_CONTEST = {"truth", "nearest", "components"}


@dataclass(frozen=True)
class Cell:
    text: str
    bold: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str]


def number(value: float) -> str:
    size = abs(value)
    return f"{value:z.3f}" if size < 10 else f"{value:.1f}" if size < 1e5 else f"{value:.1e}"


def cell_text(row: Any, intervals: bool = False) -> str:
    """One row of `summary`, with its marks."""
    if row.failed == row.seeds:
        return f"failed ({row.failed})"
    spread = half_interval(row.sd, row.seeds - row.failed) if intervals else row.sd
    text = number(row.mean) + (f" ± {number(spread)}" if np.isfinite(spread) else "")
    text += f" †{row.unconverged}" if row.unconverged else ""
    return text + (f" ({row.failed} failed)" if row.failed else "")


def dataset_labels(scores: pd.DataFrame) -> dict[str, str]:
    shares = scores.groupby("dataset", sort=False)["share"].first()
    return {name: f"{name} (partial: {share})" if share else name for name, share in shares.items()}


def task_table(task: str, scores: pd.DataFrame, intervals: bool = False, metric: str | None = None) -> Table:
    """With `metric`, a datasets-by-methods table of that metric instead of the task's own."""
    metrics = [metric] if metric else METRIC_COLUMNS.get(task, [HEADLINE[task]])
    scores = scores[scores["metric"].isin(metrics)]
    labels, methods = dataset_labels(scores), list(scores["method"].unique())
    leaders = {
        (dataset, name): supported_leader(
            by_seed(scores, dataset, name).drop(columns="truth", errors="ignore")
        )
        for dataset in labels
        for name in set(metrics) - NO_CONTEST
    }
    cells = {
        (row.dataset, row.method, row.metric): Cell(
            cell_text(row, intervals), leaders.get((row.dataset, row.metric)) == row.method
        )
        for row in summary(scores).itertuples()
    }
    blank = Cell("")
    if len(metrics) > 1:
        header, pairs = ["dataset", "method", *metrics], dict.fromkeys(key[:2] for key in cells)
        rows = [
            [Cell(labels[d]), Cell(m), *(cells.get((d, m, name), blank) for name in metrics)]
            for d, m in pairs
        ]
    else:
        header = ["dataset", *methods]
        rows = [[Cell(labels[d]), *(cells.get((d, m, metrics[0]), blank) for m in methods)] for d in labels]
        for name, values in overall(task, scores).items() if len(labels) > 1 and not metric else ():
            rows.append([Cell(name), *(Cell(number(values[m])) if m in values else blank for m in methods)])
    return Table(TITLES[metric or task], header, rows, _notes(scores, intervals))


def overall(task: str, scores: pd.DataFrame) -> dict[str, pd.Series]:
    """Each method's headline metric over all the datasets."""
    metric = HEADLINE[task]
    means = scores[scores["metric"] == metric].groupby(["dataset", "method"])["value"].mean().unstack()
    means = means.dropna(axis=1)
    average = {"geometric mean": np.exp(np.log(means).mean())} if metric == "mae" else {"mean": means.mean()}
    return average | {"mean rank": mean_ranks(scores, metric)}


def _notes(scores: pd.DataFrame, intervals: bool) -> list[str]:
    counts = sorted(set(scores.groupby("dataset")["seed"].nunique()))
    spread = "half the 95% interval" if intervals else "standard deviation"
    notes = [
        f"Mean ± {spread} over {' or '.join(map(str, counts))} seed(s).",
        "Bold: ahead of every other method by paired t-tests with Holm's correction, at 5%.",
    ]
    if counts and counts[0] < FEWEST_SEEDS:
        notes.append(f"With fewer than {FEWEST_SEEDS} seeds no lead can be tested.")
    elif counts and counts[0] < 5:
        notes.append(f"{counts[0]} seeds are too few to tell any but a large lead.")
    if (scores["status"] == "unconverged").any():
        notes.append("†n: n seeds were still improving when their step budget ended.")
    if (scores["status"] == "failed").any():
        notes.append("Failed seeds diverged; the mean is of the others, and scores.csv has the reasons.")
    if scores["dataset"].str.startswith("adbench-").any():
        notes.append(
            "These are development sets: cde-r's defaults were chosen on them, less the thyroid two."
        )
    return notes


def markdown(table: Table) -> str:
    rows = [[f"**{cell.text}**" if cell.bold else cell.text for cell in row] for row in table.rows]
    lines = ["| " + " | ".join(row) + " |" for row in (table.header, ["---"] * len(table.header), *rows)]
    return "\n".join([f"**{table.title}**", "", *lines, "", " ".join(table.notes), ""])


def latex(table: Table) -> str:
    symbols = str.maketrans({"_": r"\_", "%": r"\%", "±": r"$\pm$", "†": r"$\dagger$", "é": r"\'e"})

    def line(cells: list[Cell]) -> str:
        texts = [
            (rf"\textbf{{{cell.text}}}" if cell.bold else cell.text).translate(symbols) for cell in cells
        ]
        return " & ".join(texts) + r" \\"

    caption = " ".join([table.title.split(". ", 1)[-1] + ".", *table.notes]).translate(symbols)
    lines = [
        r"% Needs \usepackage{booktabs,adjustbox}",
        r"\begin{table*}\centering",
        rf"\caption{{{caption}}}",
        r"\begin{adjustbox}{max width=\textwidth}",
        rf"\begin{{tabular}}{{{'l' * len(table.header)}}}\toprule",
        line([Cell(name) for name in table.header]) + r" \midrule",
        *map(line, table.rows),
        r"\bottomrule\end{tabular}\end{adjustbox}\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def table_files(task: str, scores: pd.DataFrame) -> dict[str, str]:
    """Every text file that follows from a task's scores."""
    ranks = mean_ranks(scores, HEADLINE[task]).round(3).items() if len(scores) else []
    files = {"ranks.csv": as_csv(["method", "mean_rank"], ranks)}
    if len(scores):
        table = task_table(task, scores)
        files["table.csv"] = summary(scores).to_csv(index=False, float_format="%.5g", lineterminator="\n")
        files |= {"table.md": markdown(table), "table.tex": latex(table)}
    return files
