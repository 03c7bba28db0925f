"""What a run should say before it starts: what it will train, remove, or not take notice of."""

import json
from collections import defaultdict
from pathlib import Path

from cdebench.planning.plan import Plan
from cdebench.planning.reuse import published_folders
from cdebench.planning.workload import workload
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
        by_dataset = defaultdict(list)
        found = [work for work in workload(plan, task, verify=True) if work.seeds and not work.is_candidate]
        for work in found:
            by_dataset[work.dataset].append(f"{work.method} ×{len(work.seeds)}")
        count = sum(len(work.seeds) for work in found)
        lines.append(f"{task} will train {count} seed(s) of {len(found)} of its {len(wanted)} result(s)")
        lines += [f"  {dataset}: {', '.join(methods)}" for dataset, methods in by_dataset.items()]
    return lines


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
