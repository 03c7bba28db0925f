"""The paper's two tables in its own layout, with our figures beside its figures."""

from typing import Any

import pandas as pd

from cdebench.report.digest import ASSETS
from cdebench.report.layout import Entry, Table, latex, markdown
from cdebench.results.names import TUNED, dataset_name, method_name
from cdebench.results.scores import summary
from cdebench.verdicts.analysis_plan import read_plan
from cdebench.verdicts.numbers import number
from cdebench.verdicts.replication import HIGHER, LOWER, REPLICATES, replication
from cdebench.verdicts.rule import UNKNOWN
from cdebench.verdicts.wording import listed

MEASURES = {"precision": "Precision", "recall": "Recall", "f1": "F1"}
WORDS = {REPLICATES: "replicates", HIGHER: "higher", LOWER: "lower", UNKNOWN: "undecided"}
WITH_SD = "{} ± {}"
# Ours, which the paper's Table I lacks.
BESIDE_TABLE_ONE = ("cde-plus", "median")


def marked_text(row: Any, form: str, usual_seeds: int) -> str:
    """One row of `summary`, with its marks."""
    if row.failed == row.seeds:
        return f"failed ({row.failed})"
    text = form.format(number(row.mean), number(row.sd)) if row.seeds - row.failed > 1 else number(row.mean)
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
            row.method: Entry(
                marked_text(row, WITH_SD, seeds),
                row.mean == lowest,
                result=("imputation", dataset, row.method),
            )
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
        "Our errors are in standard deviations of the hidden column.",
        f"Each is the mean ± the standard deviation over {seeds} seeds.",
        "The paper gives no unit, so compare only the order within a row.",
        "The lowest of the paper's methods is in bold.",
        *["CDE+ is our repair: the same trained model, with the density of its residual added."]
        * ("cde-plus" in beside),
    ]
    header = ["Dataset", "Source", "Columns", "Rows", *map(method_name, methods)]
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
    is_tuned, seeds, rows = bool(both["method"].str.endswith(TUNED).all()), both["seeds"].max(), []
    repair = summary(
        scores[(scores["task"] == "anomaly") & (scores["method"] == "cde-plus" + TUNED * is_tuned)]
    )
    for dataset, here in both.groupby("dataset", sort=False):
        label = dataset_name(dataset) + " (partial)" * (here["data"].iloc[0] == "partial")
        best = here.groupby("metric")[["mean", "paper"]].max()
        own = repair[(repair["dataset"] == dataset) & repair["metric"].isin(MEASURES)]
        for at, (method, figures) in enumerate(pd.concat([here, own]).groupby("method", sort=False)):
            cells = [Entry("" if at else label), Entry(method_name(method.removesuffix(TUNED)))]
            for row in figures.set_index("metric", drop=False).loc[list(MEASURES)].itertuples():
                ours, theirs = best.loc[row.metric]
                printed = "" if pd.isna(row.paper) else f"{row.paper:.3f} ± {row.paper_sd:.3f}"
                cells += [
                    Entry(
                        marked_text(row, WITH_SD, seeds),
                        row.mean == ours,
                        result=("anomaly", dataset, method),
                    ),
                    Entry(printed, row.paper == theirs),
                ]
            rows.append([*cells, Entry(_replication_text(figures))])
    plan = read_plan().table_2
    notes = [
        f"Each figure is the mean ± the standard deviation over {seeds} seeds.",
        "Each seed chooses its settings on some labelled rows of its training half."
        if is_tuned
        else "The settings are fixed.",
        "The highest of the paper's three methods is in bold.",
        f"A figure replicates if the {plan.level:.0%} interval of its difference from the paper's lies "
        f"within {plan.margin:g}, or within the paper's standard deviation if that is larger.",
        "It is higher or lower if the interval lies wholly outside.",
        *_impossible(both),
    ]
    notes += ["These are not the planned runs."] * (not both["is_planned"].all())
    measures = (f"{name}, {whose}" for name in MEASURES.values() for whose in ("ours", "paper"))
    header = ["Dataset", "Method", *measures, "Precision / recall / F1 against the paper's"]
    return Table("Table II. Anomaly detection", header, rows, notes + mark_notes(both))


def _replication_text(figures: pd.DataFrame) -> str:
    return " / ".join(WORDS[answer] for answer in figures["answer"].dropna())


def _impossible(both: pd.DataFrame) -> list[str]:
    """A harmonic mean never exceeds the arithmetic one, in one run or on average."""
    printed = both.pivot(index=["dataset", "method"], columns="metric", values="paper")
    too_high = printed.index[printed["f1"] > printed[["precision", "recall"]].mean(axis=1)]
    names = [f"{method_name(one.removesuffix(TUNED))} on {dataset_name(name)}" for name, one in too_high]
    text = "above the mean of its precision and recall, which no average of F1 scores can be."
    return [f"The paper's F1 for {listed(names)} is {text}"] * bool(names)


def replication_counts(scores: pd.DataFrame) -> str:
    """How many of the F1 scores in the paper's Table II we get again, in a sentence."""
    answers = replicated(scores).query("metric == 'f1'")["answer"]
    counts = {name: (answers == name).sum() for name in WORDS}
    return (
        f"Of the {len(answers)} F1 scores in the paper's Table II, we replicate {counts[REPLICATES]}. "
        f"Ours is higher for {counts[HIGHER]} and lower for {counts[LOWER]}, and our runs cannot decide the "
        f"other {counts[UNKNOWN]}."
    )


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
