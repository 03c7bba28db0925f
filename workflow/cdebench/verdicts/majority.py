"""A verdict by the majority of datasets, for the side studies, whose datasets have no common scale."""

from collections.abc import Iterator, Sequence

import pandas as pd

from cdebench.results.names import dataset_name
from cdebench.results.scores import HEADLINE, KEY, by_seed
from cdebench.verdicts.claims import NOT_RUN, Verdict, marks_of
from cdebench.verdicts.rule import NO, UNKNOWN, YES
from cdebench.verdicts.statistics import LEVEL, contest, majority

MAJORITY = (
    "A method wins on a dataset if it is better than every baseline, each by a one-sided paired t-test at "
    "5%. It loses if any baseline is better, with Holm's correction among the baselines. Yes with wins on "
    "more than half of the datasets; no with losses on at least half. Either count must also pass a test "
    "across the datasets at 5%, so that one lucky dataset cannot tip it."
)


def paired_differences(
    scores: pd.DataFrame,
    tasks: Sequence[str],
    method: str,
    baselines: Sequence[str],
    metric: str | None = None,
) -> Iterator[tuple[str, dict[str, pd.Series]]]:
    """For each dataset on which all ran: its label, and how far `method` is ahead of each, by seed."""
    wanted = scores["task"].isin(tasks) & scores["method"].isin([method, *baselines])
    for (task, dataset), here in scores.loc[wanted, [*KEY, "metric", "value", "data"]].groupby(
        ["task", "dataset"], sort=False
    ):
        table = by_seed(here, metric or HEADLINE[task])
        if {method, *baselines} <= set(table.columns):
            label = dataset_name(dataset) + " (partial)" * (here["data"].iloc[0] == "partial")
            yield label, {baseline: (table[method] - table[baseline]).dropna() for baseline in baselines}


def caveats(scores: pd.DataFrame, tasks: Sequence[str], methods: Sequence[str]) -> str:
    """The marks of the runs that a verdict on these `methods` compares."""
    rows = scores[scores["task"].isin(tasks) & scores["method"].isin(methods)]
    # A dataset on which one of them did not run is no part of the verdict.
    compared = rows.groupby(["task", "dataset"])["method"].transform("nunique") == len(set(methods))
    return marks_of(rows[compared])


def by_majority(
    scores: pd.DataFrame,
    method: str,
    tasks: Sequence[str],
    baselines: Sequence[str],
    metric: str | None = None,
) -> Verdict:
    """Whether `method` beats `baselines` on most datasets of `tasks`."""
    datasets = list(paired_differences(scores, tasks, method, baselines, metric))
    if not datasets:
        return NOT_RUN
    outcomes: dict[str, list[str]] = {"Wins": [], "Losses": [], "Undecided": []}
    contests = [contest(list(differences.values())) for _, differences in datasets]
    for (label, _), (win, loss) in zip(datasets, contests, strict=True):
        outcomes["Wins" if win < LEVEL else "Losses" if loss < LEVEL else "Undecided"].append(label)
    verdict = {1: YES, -1: NO, 0: UNKNOWN}[majority(contests)]
    ahead = sum(
        all(difference.mean() > 0 for difference in differences.values()) for _, differences in datasets
    )
    evidence = " ".join(f"{kind}: {', '.join(names)}." for kind, names in outcomes.items() if names)
    evidence += f" Best mean on {ahead} of {len(datasets)}."
    counts = tuple(map(len, outcomes.values()))
    return Verdict(verdict, evidence + caveats(scores, tasks, [method, *baselines]), counts=counts)
