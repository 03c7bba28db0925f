"""The leads that a planned comparison asks for, from a suite's scores."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cdebench.results.names import TUNED
from cdebench.tasks.registry import HIGHER_IS_BETTER
from cdebench.verdicts.analysis_plan import Comparison
from cdebench.verdicts.rule import Lead

# What the plan calls the paper's model; another of our models may be asked in its place.
PAPERS_MODEL = "cde"


class Meeting(NamedTuple):
    """A method and one rival, on one dataset or on the mean of several. No rival is the stated figure."""

    planned: Comparison
    datasets: tuple[str, ...]
    method: str
    rival: str | None
    lead: Lead
    has_planned_data: bool

    def rows(self, scores: pd.DataFrame, method: str, measure: str | None = None) -> pd.DataFrame:
        """The scores behind the figure of `method`."""
        own = scores[(scores["task"] == self.planned.task) & (scores["method"] == method)]
        own = own[own["dataset"].isin(self.datasets) & (own["seed"] < self.planned.seeds)]
        return own[own["metric"] == (measure or self.planned.measure)]


def meetings(planned: Comparison, scores: pd.DataFrame, model: str = PAPERS_MODEL) -> list[Meeting]:
    """On the planned datasets; a suite that lacks some is judged on those where all the methods ran."""
    rows = scores[(scores["task"] == planned.task) & (scores["metric"] == planned.measure)]
    method, *rivals = names = _names(planned, model, set(rows["method"]))
    rows = rows[rows["method"].isin(names) & (rows["seed"] < planned.seeds)]
    ran = rows.groupby("dataset", sort=False)["method"].nunique() == len(set(names))
    there = tuple(ran.index[ran])
    datasets = planned.datasets if set(planned.datasets) <= set(there) else there
    groups = [datasets] * bool(datasets) if planned.pooled else [(one,) for one in datasets]
    return [
        Meeting(
            planned,
            group,
            method,
            rival,
            _lead(planned, rows, group, method, rival),
            datasets == planned.datasets,
        )
        for group in groups
        for rival in list[str | None](rivals) or [None]
    ]


def _names(planned: Comparison, model: str, ran: set[str]) -> list[str]:
    """The tuned methods if the plan asks for them and the suite tunes at all. `cde-r` keeps its defaults."""
    own = model if planned.method == PAPERS_MODEL else planned.method
    if planned.tuned and planned.method + TUNED in ran:
        return [own + TUNED * (own + TUNED in ran), *(name + TUNED for name in planned.rivals)]
    return [own, *planned.rivals]


def _lead(
    planned: Comparison, rows: pd.DataFrame, datasets: tuple[str, ...], method: str, rival: str | None
) -> Lead:
    rows = rows[rows["dataset"].isin(datasets)]
    failed = set(rows.loc[rows["value"].isna(), "method"])
    own = rows[rows["method"] == method].pivot(index="seed", columns="dataset", values="value")
    other = rows[rows["method"] == rival].pivot(index="seed", columns="dataset", values="value")
    other = other if rival else planned.figure
    with np.errstate(divide="ignore"):
        differences = np.log(own / other) if planned.scale == "ratio" else own - other
    leads = direction(planned) * differences.dropna().mean(axis=1).to_numpy()
    # Beside a stated figure, a failed seed might have lain on either side.
    return Lead.of(leads, planned.margin_of_lead, method in failed, (rival or method) in failed)


def direction(planned: Comparison) -> int:
    """1 if a higher value is a lead, and −1 if a lower one is."""
    return 1 if planned.measure in HIGHER_IS_BETTER or not planned.rivals else -1
