"""The first screen: each of the paper's claims with a short answer, and our figure beside the paper's."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from cdebench.report.layout import Exhibit, plain_table
from cdebench.report.stamp import ASSETS
from cdebench.report.tables import marked
from cdebench.results.scores import dataset_means
from cdebench.verdicts.claims import (
    CLAIMS,
    COUNTED,
    FAILS,
    HOLDS,
    NOT_RUN,
    ON_DIFFERENT_SETS,
    TUNED,
    UNKNOWN,
    Verdict,
)

WORDS = {HOLDS: "yes", FAILS: "no", UNKNOWN: "can't tell"}
NAMES = {
    "vae": "VAE",
    "made": "MADE",
    "gf": "GF",
    "dagmm": "DAGMM",
    "mnist": "MNIST",
    "fashion-mnist": "Fashion-MNIST",
}
PICTURES = "pictures only"
NOTE = "†: a quarter or more of the runs were still improving fast when their training budget ended."
# A sentence, our figure, and the paper's.
Answer = tuple[str, str, str]


def _rows(scores: pd.DataFrame, task: str, metric: str) -> pd.DataFrame:
    return scores[(scores["task"] == task) & (scores["metric"] == metric)]


def _mean(rows: pd.DataFrame, method: str) -> str:
    own = rows[rows["method"] == method]
    return marked(own.groupby("dataset")["value"].mean().mean(), own, rows["dataset"].nunique())


def _tally(verdict: Verdict) -> str:
    wins, losses, undecided = verdict.tally
    counts = f"wins on {wins} of {wins + losses + undecided} datasets and loses on {losses}"
    return counts + ", which could be chance" * (verdict.verdict == UNKNOWN and wins + losses > 0)


def _errors(scores: pd.DataFrame, _: Verdict) -> Answer:
    rows, rivals = _rows(scores, "imputation", "mae"), ["vae", "realnvp", "maf", "gf"]
    means = dataset_means(rows, "mae").dropna(subset=["cde", *rivals])
    ratios = means.div(means[rivals].min(axis=1), axis=0)
    paper = pd.read_csv(ASSETS / "paper-table1.csv").pivot(index="dataset", columns="method", values="mae")
    sentence = f"On the median dataset its error is {ratios['cde'].median():.1f} times the best rival's"
    if "cde-loss" in ratios:
        sentence += f", or {ratios['cde-loss'].median():.1f} times if it fills by its training loss"
    copies = rows.loc[rows["data"] == "partial", "dataset"].nunique()
    ours = f"lowest on {(ratios['cde'] < 1).sum()} of {len(means)}" + f" ({copies} partial)" * bool(copies)
    return sentence + ".", ours, f"lowest on {(paper['cde'] == paper.min(axis=1)).sum()} of {len(paper)}"


def _anomalies(scores: pd.DataFrame, verdict: Verdict) -> Answer:
    rows, suffix = _rows(scores, "anomaly", "f1"), TUNED * verdict.is_tuned
    paper = pd.read_csv(ASSETS / "paper-table2.csv").groupby("method")["f1"].mean()

    def figures(of: Callable[[str], str]) -> str:
        return f"mean F1 {of('cde')} (VAE {of('vae')}, DAGMM {of('dagmm')})"

    how = "With all three tuned alike" if verdict.is_tuned else "With fixed settings"
    ours, theirs = (
        figures(lambda name: _mean(rows, name + suffix)),
        figures(lambda name: f"{paper[name]:.3f}"),
    )
    return f"{how}, it {_tally(verdict)}.", ours, theirs


def _measures(verdict: Verdict) -> str:
    said = {HOLDS: "for it", FAILS: "against it", UNKNOWN: "too close to call"}
    if verdict.verdict == UNKNOWN and set(verdict.measures) == {FAILS}:
        return ON_DIFFERENT_SETS
    if len(set(verdict.measures)) == 1:
        subject = "Both measures of quality are" if verdict.measures[1:] else "The distance is"
        return f"{subject} {said[verdict.verdict]}."
    return "The Fréchet distance is {}, but precision and recall are {}.".format(
        *map(said.get, verdict.measures)
    )


def _images(scores: pd.DataFrame, verdict: Verdict, rivals: list[str]) -> Answer:
    parts = []
    for dataset, rows in _rows(scores, "sampling", "frechet").groupby("dataset", sort=False):
        if {"cde", *rivals} <= set(rows["method"]):
            others = ", ".join(f"{NAMES[name]} {_mean(rows, name)}" for name in rivals)
            parts.append(f"{_mean(rows, 'cde')} on {NAMES.get(str(dataset), dataset)} ({others})")
    return _measures(verdict), "distance " + "; ".join(parts), PICTURES


def _sweep(scores: pd.DataFrame, verdict: Verdict, ends: dict[str, str]) -> Answer:
    rows = _rows(scores, "sampling", "frechet")
    rows = rows[rows["method"].isin(ends.values())]
    ours = ", ".join(f"{_mean(rows, method)} at {setting}" for setting, method in ends.items())
    return _measures(verdict), "distance " + ours, PICTURES


def _components(scores: pd.DataFrame, verdict: Verdict) -> Answer:
    rows = _rows(scores, "sampling", "components")
    counts = rows[rows["method"].isin(["cde", *COUNTED])].groupby(["dataset", "method"])["value"].mean()
    varied = rows["method"].isin(COUNTED).any()
    sentence = "We tried two starts and two penalties ρ" if varied else "Only one start was tried"
    sentence += ", and the count depends on them." if varied and verdict.verdict == UNKNOWN else "."
    ours = " to ".join(dict.fromkeys(f"{count:.0f}" for count in counts.agg(["min", "max"])))
    return sentence, ours if len(counts) else "", "about 30"


def _joint(_: pd.DataFrame, verdict: Verdict) -> Answer:
    return f"It {_tally(verdict)}.", f"ahead on {verdict.tally[0]} of {sum(verdict.tally)}", "no figure"


ANSWERS: list[Callable[[pd.DataFrame, Verdict], Answer]] = [
    _errors,
    _anomalies,
    partial(_images, rivals=["made", "gf"]),
    partial(_images, rivals=["vae"]),
    partial(_sweep, ends={"K = 1": "cde-f4-k1", "K = 5": "cde-f4-k5"}),
    partial(_sweep, ends={"F = 2": "cde-f2-k3", "F = 8": "cde-f8-k3"}),
    _components,
    _joint,
]


def answers(scores: pd.DataFrame) -> Exhibit:
    """A row for each claim that the suite has the runs for."""
    rows = [
        [claim.text, WORDS[verdict.verdict], *answer(scores, verdict)]
        for claim, answer in zip(CLAIMS, ANSWERS, strict=True)
        if (verdict := claim.judge(scores, "cde")) != NOT_RUN
    ]
    notes = ["The distance is Fréchet's, from real images; lower is better.", NOTE]
    return plain_table(
        "The paper's claims", ["the paper's claim", "true?", "why", "ours", "the paper's"], rows, *notes
    )
