"""The paper's two tables in its own layout, with our figures beside its figures."""

from typing import Any

import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.layout import Entry, Table, latex, markdown
from cdebench.results.names import TUNED, dataset_name, method_name
from cdebench.results.scores import summary
from cdebench.verdicts.analysis_plan import read_plan
from cdebench.verdicts.replication import HIGHER, LOWER, REPLICATES, replication
from cdebench.verdicts.rule import UNKNOWN

MEASURES = {"precision": "Precision", "recall": "Recall", "f1": "F1"}
SIGNS = {REPLICATES: "≈", HIGHER: "↑", LOWER: "↓", UNKNOWN: "?"}
# Ours, which the paper's Table I lacks.
BESIDE_TABLE_ONE = ("cde-plus", "median")


def marked_text(row: Any, form: str, usual_seeds: int) -> str:
    """One row of `summary`, with its marks."""
    if row.failed == row.seeds:
        return f"failed ({row.failed})"
    text = form.format(row.mean, row.sd) if row.seeds - row.failed > 1 else f"{row.mean:.3f}"
    text += f" ({row.failed} failed)" * bool(row.failed)
    return text + f" [{row.seeds}]" * bool(row.seeds != usual_seeds)


def mark_notes(ours: pd.DataFrame) -> list[str]:
    """What the marks of these rows of `summary` mean."""
    return ["[n]: only n seeds."] * (ours["seeds"].nunique() > 1)


def table_one(scores: pd.DataFrame, data: dict[str, Any]) -> Table | None:
    """None if the suite has none of its datasets. `data` has each dataset's rows and columns."""
    paper = pd.read_csv(ASSETS / "paper-table1.csv")
    ours = summary(scores[(scores["task"] == "imputation") & (scores["metric"] == "mae")])
    if ours.merge(paper[["dataset", "method"]]).empty:
        return None
    beside = [name for name in BESIDE_TABLE_ONE if name in set(ours["method"])]
    methods = [*paper["method"].unique(), *beside]
    ours = ours[ours["dataset"].isin(paper["dataset"]) & ours["method"].isin(methods)]
    seeds, rows = ours["seeds"].max(), []
    for dataset, theirs in paper[paper["dataset"].isin(ours["dataset"])].groupby("dataset", sort=False):
        own, facts = ours[ours["dataset"] == dataset], data[str(dataset)]
        lowest = own.loc[~own["method"].isin(beside), "mean"].min()
        cells = {
            row.method: Entry(marked_text(row, "{:.3f} ± {:.3f}", seeds), row.mean == lowest)
            for row in own.itertuples()
        }
        size = f"{facts['rows']:,}" + " (partial)" * bool(facts["partial"])
        start = [dataset_name(str(dataset)), "ours", str(facts["columns"]), size]
        rows.append([*map(Entry, start), *(cells.get(method, Entry("")) for method in methods)])
        start = ["", "paper", str(theirs["columns"].iloc[0]), f"{theirs['rows'].iloc[0]:,}"]
        printed = (
            Entry(f"{row.mae:.2f} ± {row.sd:.2f}", row.mae == theirs["mae"].min())
            for row in theirs.itertuples()
        )
        rows.append([*map(Entry, start), *printed, *[Entry("")] * len(beside)])
    notes = [
        "Ours is in standard deviations of the hidden column:",
        f"the mean ± the standard deviation over {seeds} seeds.",
        "The paper gives no unit, so compare only the order within a row.",
        "Bold: the lowest of the paper's methods.",
        *["CDE+ is our repair: the same trained model, with the density of its residual added."]
        * ("cde-plus" in beside),
    ]
    header = ["Data set", "Source", "Columns", "Rows", *map(method_name, methods)]
    return Table("Table I. Mean absolute error of imputation", header, rows, notes + mark_notes(ours))


def replicated(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each figure of Table II that the suite has: ours, the paper's, and the `answer`."""
    paper, plan = pd.read_csv(ASSETS / "paper-table2.csv"), read_plan()
    scores = scores[scores["task"] == "anomaly"]
    suffix = TUNED * (set(paper["method"] + TUNED) <= set(scores["method"]))
    printed = pd.DataFrame(
        (row["dataset"], row["method"] + suffix, name, row[name], row[f"{name}_sd"])
        for _, row in paper.iterrows()
        for name in MEASURES
    ).set_axis(["dataset", "method", "metric", "paper", "paper_sd"], axis=1)
    both = printed.merge(summary(scores))
    answers = [
        # A mean without its failed seeds may flatter.
        UNKNOWN
        if row.failed
        else replication((row.mean, row.sd, row.seeds), row.paper, row.paper_sd, plan.table_2)
        for row in both.itertuples()
    ]
    is_planned = bool(suffix) and "salt" in scores and bool(scores["salt"].eq(plan.salt_of("anomaly")).all())
    return both.assign(answer=answers, is_planned=is_planned)


def table_two(scores: pd.DataFrame) -> Table | None:
    """None if the suite has none of its datasets."""
    if (both := replicated(scores)).empty:
        return None
    seeds, plan, rows, named = both["seeds"].max(), read_plan().table_2, [], set()
    for (dataset, method), figures in both.groupby(["dataset", "method"], sort=False):
        label = dataset_name(dataset) + " (partial)" * (figures["data"].iloc[0] == "partial")
        cells = [Entry(label * (dataset not in named)), Entry(method_name(method.removesuffix(TUNED)))]
        printed = figures.set_index("metric")["paper"]
        for row in figures.itertuples():
            is_too_high = row.metric == "f1" and bool(row.paper > printed.drop("f1").mean())
            best = both[(both["dataset"] == dataset) & (both["metric"] == row.metric)][
                ["mean", "paper"]
            ].max()
            cells += [
                Entry(
                    f"{marked_text(row, '{:.3f} ({:.3f})', seeds)} {SIGNS[row.answer]}",
                    row.mean == best["mean"],
                ),
                Entry(
                    f"{row.paper:.3f} ({row.paper_sd:.3f})" + "‡" * is_too_high, row.paper == best["paper"]
                ),
            ]
        rows.append(cells)
        named.add(dataset)
    counts = both["answer"].value_counts().reindex(list(SIGNS), fill_value=0)
    is_tuned = both["method"].str.endswith(TUNED).all()
    notes = [
        f"The mean and (the standard deviation) over {seeds} seeds.",
        "Each seed chooses its settings on some labelled rows of its training half."
        if is_tuned
        else "The settings are fixed.",
        f"≈ replicates ({counts[REPLICATES]} of {len(both)}): the {plan.level:.0%} interval of ours less the "
        f"paper's lies within {plan.margin:g}, or within the paper's standard deviation if that is larger.",
        f"↑ higher ({counts[HIGHER]}) and ↓ lower ({counts[LOWER]}): it lies wholly outside.",
        f"? can't tell ({counts[UNKNOWN]}). Bold: the highest of the three.",
        "‡: above the mean of the paper's precision and recall, which no average of F1 scores can be.",
    ]
    notes += ["These are not the planned runs."] * (not both["is_planned"].all())
    header = [
        "Dataset",
        "Method",
        *(f"{name}, {whose}" for name in MEASURES.values() for whose in ("ours", "paper")),
    ]
    return Table("Table II. Anomaly detection", header, rows, notes + mark_notes(both))


def paper_tables(scores: pd.DataFrame, data: dict[str, Any]) -> dict[str, Table]:
    """Those of the two tables that the suite has runs for, by the stem of their files."""
    found = {"table-1": table_one(scores, data), "table-2": table_two(scores)}
    return {stem: table for stem, table in found.items() if table}


def paper_table_files(scores: pd.DataFrame, data: dict[str, Any]) -> dict[str, str]:
    """Their Markdown and LaTeX, by file name."""
    return {
        f"{stem}.{suffix}": write(table)
        for stem, table in paper_tables(scores, data).items()
        for suffix, write in (("md", markdown), ("tex", latex))
    }
