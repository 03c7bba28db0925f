"""Tables that sum a suite up, for the report and the docs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from cdebench.report.comparisons import across_datasets
from cdebench.report.layout import plain_table
from cdebench.report.tables import (
    METRIC_COLUMNS,
    Table,
    average,
    dataset_labels,
    imputes_without_cde,
    marked,
    method_label,
    number,
    overall,
    partial_count,
)
from cdebench.results.folders import origin_of
from cdebench.results.names import TUNED, dataset_name, method_name
from cdebench.results.scores import HEADLINE, HIGHER_IS_BETTER, KEY, dataset_means
from cdebench.settings.studies import is_study
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.wording import listed, measure_name

MODELS = ["cde", "cde-plus", "cde-loss", "cde-r"]
OURS = ("cde", "residual-only")
HELD_OUT = "cde-r-held-out"
MEASURES = {name: look.summary for name, look in LOOKS.items() if look.summary}
SEEDS = "In square brackets is the number of seeds."


def _no_cde(task: str | None, method: str) -> str:
    return " (separate network)" * imputes_without_cde(task, method)


def _seeds(rows: pd.DataFrame) -> str:
    """How many seeds each dataset behind a figure has."""
    counts = rows.groupby("dataset")["seed"].nunique()
    return f" [{'–'.join(map(str, dict.fromkeys([counts.min(), counts.max()])))}]"


def _measures(scores: pd.DataFrame) -> Iterator[tuple[str, pd.Series, dict[str, str]]]:
    """Each headline measure: its title, the methods' figures from best to worst, and those as text."""
    for task, here in scores.groupby("task", sort=False):
        here = here[(here["metric"] == HEADLINE[task]) & (here["method"] != "truth")]
        parts = []
        if task in MEASURES:
            (title, kind), partial = MEASURES[task], partial_count(here)
            higher = kind != "mean rank" and HEADLINE[task] in HIGHER_IS_BETTER
            sets = f"{here['dataset'].nunique()} sets" + f", {partial} partial" * bool(partial)
            title += f" {'↑' if higher else '↓'} ({sets})"
            parts = [(title, overall(task, here)[kind].sort_values(ascending=not higher), here)]
        elif task == "sampling":
            parts = [
                (
                    f"{dataset_name(dataset)}: Fréchet distance ↓",
                    rows.groupby("method")["value"].mean().sort_values(),
                    rows,
                )
                for dataset, rows in here.groupby("dataset", sort=False)
                if {"cde", "cde-r"} & set(rows["method"])
            ]
        for title, values, rows in parts:
            # A mean that leaves out failed seeds is no one's best.
            failed = rows["status"].eq("failed").groupby(rows["method"]).any()
            values = values.loc[failed[values.index].sort_values(kind="stable").index]
            own = dict(list(rows.groupby("method")))
            texts = {
                m: marked(value, own[m]) + _seeds(own[m]) + _no_cde(task, m) for m, value in values.items()
            }
            yield title, values, texts


def headline(scores: pd.DataFrame) -> Table:
    """Each summary measure: our models beside the best other method."""
    rows = []
    for title, values, texts in _measures(scores):
        tuned = [name for name in values.index if name.endswith(TUNED)]
        kinds = {title: ("", [name for name in values.index if name not in tuned])}
        if tuned:
            kinds = {f"{title}, fixed settings": kinds[title], f"{title}, tuned": (TUNED, tuned)}
        for label, (suffix, names) in kinds.items():
            others = [
                f"{method_name(method)}: {texts[method]}" for method in names if not method.startswith(OURS)
            ]
            ours = {model: texts.get(model + suffix, "") for model in MODELS}
            ours |= {"cde-r": f"{texts[HELD_OUT]} (cross-validated)"} if HELD_OUT in texts else {}
            rows.append([label, *ours.values(), *(others[:1] or [""])])
    title = "Our models beside the best other method"
    return plain_table(title, ["measure", *map(method_name, MODELS), "best other"], rows, SEEDS)


def images(scores: pd.DataFrame) -> Table:
    """Two measures of each method's sampled images, on the datasets on which CDE ran."""
    scores = scores[(scores["task"] == "sampling") & scores["metric"].isin(["frechet", "density"])]
    scores = scores[scores["dataset"].isin(scores.loc[scores["method"] == "cde", "dataset"])]
    labels, rows = dataset_labels(scores), []
    columns = [(dataset, metric) for metric in ("frechet", "density") for dataset in labels]
    for method, runs in scores.groupby("method", sort=False):
        parts = dict(list(runs.groupby(["dataset", "metric"])))
        figures = (marked(parts[one]["value"].mean(), parts[one]) if one in parts else "" for one in columns)
        rows.append([method_name(method), runs["seed"].nunique(), *figures])
    titles = (f"{labels[dataset]}: {measure_name(metric)}" for dataset, metric in columns)
    return plain_table("Images", ["Method", "Seeds", *titles], rows)


def averages(task: str, scores: pd.DataFrame) -> Table:
    """Each of the task's metrics, averaged over the datasets that have it."""
    scores = scores[scores["task"] == task]
    names, rows = list(scores["method"].unique()), []
    for metric in (name for name in METRIC_COLUMNS[task] if name in set(scores["metric"])):
        means = dataset_means(scores, metric)
        values = average(means, metric)
        rows_of = dict(list(scores[scores["metric"] == metric].groupby("method")))
        figures = (marked(values[m], rows_of[m], len(means)) if m in values else "" for m in names)
        extremes = " to ".join(map(number, means["cde-r"].agg(["min", "max"]))) if "cde-r" in means else ""
        rows.append([f"{metric} ({len(means)} sets)", *figures, extremes])
    note = f"{scores['seed'].nunique()} seed(s). Means over the sets, geometric for MAE."
    return plain_table(
        f"The {task} task, over all its tables",
        ["measure", *(method_label(task, name) for name in names), "range of CDE-R"],
        rows,
        note,
    )


def contests(scores: pd.DataFrame, method: str) -> list[Table]:
    """The method against each other one, in every task that has several datasets."""
    tasks = (
        one
        for one in scores.groupby("task", sort=False)
        if one[0] in MEASURES and one[1]["dataset"].nunique() > 1
    )
    return list(
        filter(
            None,
            (
                across_datasets(
                    task, here, HELD_OUT if method == "cde-r" and HELD_OUT in set(here["method"]) else method
                )
                for task, here in tasks
            ),
        )
    )


def ablations(scores: pd.DataFrame) -> Table:
    """Each variant's mean, and its difference from the task's first method."""
    rows = []
    for task, here in scores[scores["method"] != "classifier"].groupby("task", sort=False):
        metric = HEADLINE[task]
        means = dataset_means(here, metric)
        differences = means.sub(means.iloc[:, 0], axis=0) * (1 if metric in HIGHER_IS_BETTER else -1)
        for name, value in average(means, metric).items():
            better = "" if name == means.columns[0] else f"{(differences[name] > 0).sum()} of {len(means)}"
            rows.append(
                [
                    f"{task}: {metric}",
                    method_label(task, name),
                    marked(value, here[(here["method"] == name) & (here["metric"] == metric)], len(means)),
                    better,
                ]
            )
    header = ["measure", "variant", "over all sets", "sets on which it beats the first"]
    return plain_table("What each part of CDE-R is worth, on development sets", header, rows)


def cpu_minutes(scores: pd.DataFrame) -> pd.Series:
    """What each task took, with start-up and compiling. A fit that methods share counts once."""
    runs = scores.drop_duplicates(KEY)
    seconds = runs["seconds"] - runs["shared_seconds"].fillna(0) + runs["startup_seconds"]
    return seconds.groupby(runs["task"], sort=False).sum() / 60


def costs(scores: pd.DataFrame) -> str:
    """Those times, in a sentence."""
    minutes = cpu_minutes(scores)
    longest = [f"{value:.0f} for `{task}`" for task, value in minutes.nlargest(3).items()]
    return f"The published runs took {minutes.sum():.0f} CPU minutes, including {listed(longest)}."


def carried_over(origin: dict[str, Any]) -> str:
    """How many results the present code did not train; empty if it trained them all."""
    text = (
        f"{origin['carried_over']} of the {origin['results']} results were trained by earlier code. "
        "Each later change gave the same bits in a replay of shortened runs."
    )
    return text * bool(origin["carried_over"])


def frozen(results: Path) -> str:
    """What a side study's pages say of its age; empty for any other suite."""
    if not is_study(results.name):
        return ""
    return (
        f"This side study is frozen. It was trained at {_commits(origin_of(results))}, "
        "and is not checked against later code or settings."
    )


def _commits(origin: dict[str, Any]) -> str:
    """An installed package has no commit, and goes by its name and version."""
    commits = sorted({maker["commit"] for maker in origin["made_by"]})
    return listed([one if " " in one else f"commit {one}" for one in commits] or ["an unrecorded commit"])
