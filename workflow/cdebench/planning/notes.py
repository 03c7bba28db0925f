"""What a run should say before it starts: what it will train, remove, or not take notice of."""

import json
from collections import defaultdict
from pathlib import Path

from cdebench.datasets.catalogue import CATALOGUE
from cdebench.planning.plan import Plan
from cdebench.planning.reuse import published_folders
from cdebench.provenance.checksums import read_checksummed
from cdebench.provenance.results import Provenance, result_digests
from cdebench.provenance.stored_seeds import fault_of, seed_path
from cdebench.provenance.stores import other_stores
from cdebench.results.published import Published
from cdebench.results.publishing import removals
from cdebench.settings.layers import all_given

MOST_NAMED = 4


def notes(plan: Plan, task: str, is_dry: bool) -> list[str]:
    """The lines for one task of a run."""
    lines = overridden(plan, task)
    wanted = {(dataset, method): seeds for dataset, method, seeds in plan.results(task)}
    if not plan.part and (gone := removals(Path("results", plan.suite, task), wanted)):
        lines.append(f"The suite no longer has these, so the run removes them from results/{plan.suite}:")
        lines += [f"  {line}" for line in gone]
    if is_dry and wanted:
        by_dataset, found = defaultdict(list), to_train(plan, task)
        for (dataset, method), seeds in found.items():
            by_dataset[dataset].append(f"{method} ×{len(seeds)}")
        count = sum(map(len, found.values()))
        lines.append(f"{task} will train {count} seed(s) of {len(found)} of its {len(wanted)} result(s)")
        lines += [f"  {dataset}: {', '.join(methods)}" for dataset, methods in by_dataset.items()]
    return lines


def to_train(plan: Plan, task: str) -> dict[tuple[str, str], list[int]]:
    """By dataset and method, the seeds that a run would train. It needs no data."""
    if plan.has_data(task):
        jobs = [job for job in plan.jobs(task) if not job.reused]
        stores = [Path(), *other_stores()]
        missing = {
            (job.dataset, job.method): [
                seed
                for seed in range(job.seeds)
                if all(
                    fault_of(read_checksummed(seed_path(root / job.folder, seed)), root / job.folder)
                    for root in stores
                )
            ]
            for job in jobs
        }
        return {pair: seeds for pair, seeds in missing.items() if seeds}
    # Until the data are read, they are taken to be those of the published results.
    sources = [Published(folder) for folder in published_folders(plan.suite, task) if plan.reuses]
    found = {}
    for dataset, method, seeds in plan.results(task):
        provenance = Provenance(seeds, *result_digests(plan.run_config(task, dataset, method)))
        published = (
            one.provenance[dataset, method][:3] for one in sources if (dataset, method) in one.provenance
        )
        if dataset not in CATALOGUE or provenance[:3] not in published:
            found[dataset, method] = list(range(seeds))
    return found


def overridden(plan: Plan, task: str) -> list[str]:
    """A note for each value that is not the published one, and that a later key overrides."""
    folders = [one for one in published_folders(plan.suite, task) if one.parent.name == plan.suite]
    rows = Published(folders[0]).tables["settings.csv"] if folders else {}
    published = {pair: json.loads(row["given"]) for pair, (row, *_) in rows.items() if row["given"]}
    found = defaultdict[tuple[str, str], list[str]](list)
    for dataset, method, _ in plan.results(task):
        if (then := published.get((dataset, method))) is None:
            continue
        given = all_given(plan.params, plan.suite, task, dataset, method)
        winners = {one.setting: one.key for one in given}
        for one in given:
            is_new = one.key not in then or then[one.key] != json.loads(json.dumps(one.value))
            # To override its parent is what a variant is for.
            if is_new and winners[one.setting] != one.key and not winners[one.setting].startswith("methods."):
                found[f"{one.key} = {json.dumps(one.value)}", winners[one.setting]].append(
                    f"{dataset}/{method}"
                )
    return [
        f"Note: {changed} does not reach {task} ({_some(results)}); there, set {winner}"
        for (changed, winner), results in found.items()
    ]


def _some(names: list[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
