"""The paired differences that a planned comparison asks for, from a suite's scores."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cdebench.results.names import TUNED
from cdebench.results.scores import KEY
from cdebench.settings.schema import VARIED
from cdebench.tasks.registry import HIGHER_IS_BETTER
from cdebench.verdicts.analysis_plan import Comparison
from cdebench.verdicts.rule import PairedDifference

# What the plan calls the paper's model; another of our models may be asked in its place.
PAPERS_MODEL = "cde"
NEEDED = [*KEY, "metric", "value", "status", "data", "salt"]


class Contrast(NamedTuple):
    """A method against one baseline, or else a stated figure, on one dataset or the mean of several."""

    planned: Comparison
    datasets: tuple[str, ...]
    method: str
    baseline: str | None
    difference: PairedDifference
    has_planned_data: bool
    # Whether the method ran more seeds than the comparison takes.
    has_more_seeds: bool
    # The planned seeds' scores of both methods on these datasets, for every metric.
    scores: pd.DataFrame

    def rows(self, method: str, measure: str | None = None) -> pd.DataFrame:
        """The scores behind the figure of `method`."""
        methods, metrics = (self.scores[name].to_numpy() for name in ("method", "metric"))
        return self.scores[(methods == method) & (metrics == (measure or self.planned.measure))]


def variant_scores(study: pd.DataFrame, variant: str) -> pd.DataFrame:
    """A study's scores for one variant, under the names of the methods that it varies."""
    rows = study[study["method"].str.endswith(VARIED + variant)]
    return rows.assign(method=rows["method"].str.removesuffix(VARIED + variant))


def contrasts(planned: Comparison, scores: pd.DataFrame, model: str = PAPERS_MODEL) -> list[Contrast]:
    """On the planned datasets; a suite that lacks some is judged on those where all the methods ran."""
    is_asked = (scores["task"] == planned.task) & scores["metric"].isin([planned.measure, *planned.beside])
    scores = scores.loc[is_asked, scores.columns.intersection(NEEDED)]
    values: dict[tuple[str, str], dict[int, float]] = {}
    for row in scores[[*KEY[1:], "metric", "value"]].to_numpy().tolist():
        if row[3] == planned.measure:
            values.setdefault((row[0], row[1]), {}).update({row[2]: row[4]} if row[2] < planned.seeds else {})
    method, *baselines = names = _names(planned, model, {name for _, name in values})
    ran = dict.fromkeys(dataset for dataset, name in values if name in names)
    there = tuple(dataset for dataset in ran if all(values.get((dataset, name)) for name in names))
    datasets = planned.datasets if set(planned.datasets) <= set(there) else there
    found = []
    for group in [datasets] * bool(datasets) if planned.pooled else [(one,) for one in datasets]:
        own = scores[
            scores["dataset"].isin(group) & scores["method"].isin(names) & (scores["seed"] < planned.seeds)
        ]
        has_more = bool((scores.loc[scores["method"] == method, "seed"] >= planned.seeds).any())
        for baseline in list[str | None](baselines) or [None]:
            difference = _paired_difference(planned, values, group, method, baseline)
            is_planned = datasets == planned.datasets
            found.append(Contrast(planned, group, method, baseline, difference, is_planned, has_more, own))
    return found


def _names(planned: Comparison, model: str, ran: set[str]) -> list[str]:
    """The tuned methods if the plan asks for them and the suite tunes at all. `cde-r` keeps its defaults."""
    own = model if planned.method == PAPERS_MODEL else planned.method
    if planned.tuned and planned.method + TUNED in ran:
        return [own + TUNED * (own + TUNED in ran), *(name + TUNED for name in planned.baselines)]
    return [own, *planned.baselines]


def _paired_difference(
    planned: Comparison,
    values: dict[tuple[str, str], dict[int, float]],
    datasets: tuple[str, ...],
    method: str,
    baseline: str | None,
) -> PairedDifference:
    def by_seed_and_dataset(name: str) -> np.ndarray:
        seeds = range(planned.seeds)
        return np.array([[values[one, name].get(seed, np.nan) for one in sorted(datasets)] for seed in seeds])

    names = filter(None, [method, baseline])
    failed = {name for name in names for one in datasets if np.isnan(list(values[one, name].values())).any()}
    own, other = by_seed_and_dataset(method), by_seed_and_dataset(baseline) if baseline else planned.figure
    with np.errstate(divide="ignore", invalid="ignore"):
        differences = np.log(own / other) if planned.scale == "ratio" else own - other
    differences = direction(planned) * differences[~np.isnan(differences).any(1)].mean(1)
    # Beside a stated figure, a failed seed might have lain on either side.
    return PairedDifference.of(
        differences, planned.margin_on_scale, method in failed, (baseline or method) in failed
    )


def direction(planned: Comparison) -> int:
    """1 if a higher value is better, and −1 if a lower one is."""
    return 1 if planned.measure in HIGHER_IS_BETTER or not planned.baselines else -1
