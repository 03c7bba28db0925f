"""The published scores, and a user's place among them."""

import pandas as pd

from cde.errors import InputError
from cdebench.api.comparable import NO_BASELINES, check_alike, check_rows, suite_of, usual_metric
from cdebench.api.home import results_of
from cdebench.report.tables import NO_CDE, imputes_without_cde
from cdebench.results.folders import merged, task_folders
from cdebench.results.published import Published
from cdebench.results.scores import KEY, copiers, flagged, ranked, read_csv
from cdebench.settings.layers import known
from cdebench.tasks.registry import HIGHER_IS_BETTER
from cdebench.verdicts.statistics import FEWEST_SEEDS, half_interval


def load_results(suite: str = "standard", task: str | None = None) -> pd.DataFrame:
    """The published scores: one row for each task, dataset, method, seed and metric.

    Examples:
        >>> sorted(load_results(task="anomaly")["dataset"].unique())
        ['arrhythmia', 'kddcup99', 'kddcup99-rev', 'thyroid']

    Args:
        suite: In a project's folder its own results come first; elsewhere, those of the package.
        task: Only this task's rows.
    """
    results = results_of(suite)
    # The suite's own file is only a copy of these, and has no digests.
    paths = [Published(folder).whole().folder / "scores.csv" for folder in task_folders(results)]
    scores = read_csv(merged(paths) if paths else results / "scores.csv")
    if task is not None:
        known("task", task, set(scores["task"]))
    return scores if task is None else scores[scores["task"] == task].reset_index(drop=True)


def compare(mine: pd.DataFrame, metric: str | None = None, suite: str | None = None) -> pd.DataFrame:
    """Rank your method among the published ones, on each dataset and on the same seeds.

    Args:
        mine: What `evaluate` returned, for one method and one task.
        metric: By default the task's headline.
        suite: By default the one that `evaluate` used.

    Returns:
        For each dataset, a row a method, best first. `lead` is how far yours is ahead of that method,
        over the `seeds` that both finished, and `low` and `high` are its paired 95% interval. A method
        with fewer seeds than yours is ranked by that lead, so its mean may look out of order.
        One with failed seeds ranks behind those with fewer. A sampler that returns its training rows
        has no rank and no lead, and comes last.

    Raises:
        InputError: If your copy of a dataset, or your protocol, is not the one behind the published numbers.
    """
    check_rows(mine, "compare")
    if len(mine.drop_duplicates(["task", "method"])) > 1 or mine.duplicated([*KEY, "metric"]).any():
        raise InputError("compare takes one run of one method on one task; call it once for each")
    task, made_in, parts = mine["task"].iloc[0], suite_of(mine, suite), []
    theirs, metric = load_results(made_in, task), metric or usual_metric(mine)
    known("metric", metric, set(mine["metric"]) & set(theirs["metric"]))
    published = Published(results_of(made_in) / task)
    theirs = theirs[(theirs["metric"] == metric) & ~theirs["method"].isin(NO_BASELINES)]
    for dataset, own in mine[mine["metric"] == metric].groupby("dataset", sort=False):
        if (baselines := theirs[theirs["dataset"] == dataset]).empty:
            raise InputError(f"the {made_in} suite has no published {task} scores on {dataset}")
        check_alike(own, baselines, mine.attrs, published)
        parts.append(_ranked(own, baselines, 1 if metric in HIGHER_IS_BETTER else -1).assign(dataset=dataset))
    table = pd.concat(parts).rename(columns={"mean": metric})
    return table.set_index(["dataset", "rank"]).round(4)


def _ranked(own: pd.DataFrame, baselines: pd.DataFrame, sign: int) -> pd.DataFrame:
    values = own.set_index("seed")["value"]
    rows = [_row(f"{own['method'].iloc[0]} (yours)", own) | {"lead": 0.0}]
    for method, theirs in baselines[baselines["seed"].isin(values.index)].groupby("method", sort=False):
        differences = (sign * (values - theirs.set_index("seed")["value"])).dropna()
        half = (
            half_interval(differences.std(), len(differences))
            if len(differences) >= FEWEST_SEEDS
            else float("nan")
        )
        span = {
            "lead": differences.mean(),
            "low": differences.mean() - half,
            "high": differences.mean() + half,
        }
        rows.append(
            _row(method + NO_CDE * imputes_without_cde(own["task"].iloc[0], method), theirs)
            | span
            | {"seeds": len(differences)}
        )
    table = pd.DataFrame(rows).reindex(columns=["method", "mean", "seeds", "lead", "low", "high", "notes"])
    failed = pd.Series([row["failed"] for row in rows])
    # If every seed of yours failed there is no difference, and the means decide.
    order = table["lead"] if values.notna().any() else -sign * table["mean"]
    is_ranked = ~pd.Series([row["copies"] for row in rows])
    ranks = ranked(order[is_ranked], failed[is_ranked]).rank(method="min").astype(int)
    if not is_ranked.all():
        ranks = ranks.astype("Int64").reindex(table.index)
        table.loc[~(is_ranked & is_ranked[0]), ["lead", "low", "high"]] = float("nan")
    return table.assign(rank=ranks).sort_values("rank", kind="stable")


def _row(method: str, runs: pd.DataFrame) -> dict[str, object]:
    counts = {status: (runs["status"] == status).sum() for status in ("failed", "unconverged")}
    notes = [f"{count} {status}" for status, count in counts.items() if count]
    notes += ["partial data"] * (runs["data"].iloc[0] == "partial")
    notes += [f"flagged: {reason}" for reason in flagged(runs)["reason"][:1]]
    return {
        "method": method,
        "mean": runs["value"].mean(),
        "seeds": runs["value"].count(),
        "notes": ", ".join(notes),
        "failed": counts["failed"] / len(runs),
        "copies": bool(copiers(runs)),
    }
