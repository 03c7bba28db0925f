"""Running one method through the pipeline's own splits and code, in this process."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from tqdm import tqdm

from cde.errors import InputError
from cde.limits import Count, check_limits
from cdebench.api.preflight import check_dataset, check_method
from cdebench.api.request import Dataset, Grid, Request
from cdebench.planning.compiling import compiles
from cdebench.results.scores import Run, read_csv, scores_csv
from cdebench.settings.schema import MOST_SEEDS


def evaluate(
    method: Any,
    task: str,
    datasets: Dataset | Sequence[Dataset] | None = None,
    seeds: int | None = None,
    suite: str = "standard",
    *,
    settings: Mapping[str, Any] | None = None,
    tune: Grid | None = None,
    name: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Train and measure a method as the benchmark does.

    The method and all the datasets are checked before anything is trained.

    Examples:
        >>> rows = evaluate("knn", task="anomaly", seeds=1, suite="demo", progress=False)
        >>> list(rows["metric"])
        ['precision', 'recall', 'f1', 'auroc', 'ap']

    Args:
        method: A name from `params.yaml`, a class or its dotted path, or an unfitted estimator: ours,
            scikit-learn's, PyOD's or your own. Each seed gets a new copy, with that seed as its
            `random_state` unless you set one.
        task: Such as "anomaly" or "imputation".
        datasets: By default, all that the suite has for the task. They are fetched into `data/downloads`.
            A name from `tables` in `params.yaml`, or the path of a file, is a table of your own.
        seeds: How many; by default as many as the suite has.
        suite: Whose protocol and settings to use.
        settings: Laid over the method's own. A class without a `scaling` of its own also takes that.
        tune: For each setting, its candidates. Every seed chooses among their combinations on
            validation rows, as the published tuned methods do.
        name: What the rows call the method.
        progress: Whether to show a progress bar.

    Returns:
        The rows of `scores.csv`. `attrs` holds the suite, the protocol and the data's digests, for
        `compare`; and under `chosen`, for each dataset, each tuned seed's settings.
    """
    asked = Request(method, task, suite, settings, tune)
    if seeds is not None:
        check_limits({"seeds": seeds}, {"seeds": Count})
        if seeds > MOST_SEEDS:
            raise InputError(f"seeds must be at most {MOST_SEEDS:,}, not {seeds:,}")
    run_configs = {dataset: asked.run_config(dataset) for dataset in asked.datasets(datasets)}
    counts, runs = {dataset: seeds or asked.seeds(dataset) for dataset in run_configs}, list[Run]()
    asked.label = name or asked.label
    for run_config in run_configs.values():
        check_method(run_config)
    for dataset, run_config in run_configs.items():
        check_dataset(run_config, dataset, asked.data(dataset).matrix, counts[dataset])
    with tqdm(total=sum(counts.values()), unit="seed", disable=not progress) as bar:
        for dataset, run_config in run_configs.items():
            bar.set_description(f"{asked.label} on {dataset}")
            run_config["compile"] = asked.is_named and compiles(
                asked.plan.params.compile, run_config, counts[dataset]
            )
            checked, records = asked.data(dataset), []
            for seed in range(counts[dataset]):
                records.append(asked.finish(run_config, dataset, seed).record | {"seed": seed})
                bar.update()
            asked.warn(dataset, records)
            data = {"digest": checked.matrix.digest(), "partial": checked.partial}
            runs.append(
                {"task": task, "dataset": dataset, "method": asked.label, "data": data, "records": records}
            )
    rows = read_csv(scores_csv(runs))
    rows.attrs = {
        "suite": suite,
        "protocol": asked.plan.frame(task)["protocol"],
        "digests": {run["dataset"]: run["data"]["digest"] for run in runs},
    }
    if chosen := {
        run["dataset"]: found for run in runs if any(found := list(map(chosen_in, run["records"])))
    }:
        rows.attrs["chosen"] = chosen
    return rows


def chosen_in(record: Mapping[str, Any]) -> dict[str, Any]:
    """The candidate that a tuned seed chose; empty for any other."""
    return next((one["settings"] for one in record.get("choices", []) if one["chosen"]), {})
