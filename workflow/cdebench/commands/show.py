"""`cde-bench show`: one result's settings, where each is written, and whether its published numbers stand."""

import json
from pathlib import Path

from cde.errors import InputError
from cdebench.planning.plan import Plan
from cdebench.planning.reuse import published_folders
from cdebench.regression.staleness import why_outdated
from cdebench.results.published import Published
from cdebench.settings.config import load_params
from cdebench.settings.layers import all_given, known
from cdebench.settings.studies import is_study


def show(result: str, suite: str | None = None) -> None:
    """Print the `result`, written as TASK/DATASET/METHOD, of the `suite`."""
    if len(result_key := tuple(result.split("/"))) != 3:
        raise InputError(f"name a result as TASK/DATASET/METHOD, such as imputation/musk/cde; not {result!r}")
    task, dataset, method = result_key
    plan = Plan(load_params({"device": "cpu"} | ({"suite": suite} if suite else {})))
    known(f"tasks of {plan.suite}", task, plan.tasks)
    known(f"datasets of {task}", dataset, plan.datasets(task))
    known(f"methods on {dataset}", method, [one for name, one, _ in plan.results(task) if name == dataset])
    run_config, now = plan.run_config(task, dataset, method), plan.provenances()[task, dataset, method]
    how = ", compiled" * run_config["compile"]
    print(f"{result} in the {plan.suite} suite: {run_config['class']}, {now.seeds} seed(s){how}\n")

    given, lines = all_given(plan.params, plan.suite, task, dataset, method), [("setting", "value", "from")]
    for setting in dict.fromkeys(one.setting for one in given):
        *lost, won = (one for one in given if one.setting == setting)
        lines.append((setting, json.dumps(won.value), won.key))
        lines += [("", "", f"  overrides {one.key} = {json.dumps(one.value)}") for one in reversed(lost)]
    for key, value in run_config["protocol"].items():
        is_set = key in plan.tasks[task].protocol
        lines.append(
            (key, json.dumps(value), f"suites.{plan.suite}.{task}.protocol.{key}" if is_set else "the task")
        )
    widths = [max(len(line[at]) for line in lines) for at in (0, 1)]
    for setting, value, source in lines:
        print(f"{setting:{widths[0]}}  {value:{widths[1]}}  {source}")
    print("Any other setting has its class's default.\n")

    folders = [one for one in published_folders(plan.suite, task) if one.parent.name == plan.suite]
    published = Published(folders[0] if folders else Path("results", plan.suite, task)).whole()
    if (dataset, method) not in published.provenance:
        print("It has no published result.")
    elif is_study(plan.suite):
        print(f"The published result is frozen at {published.fingerprints[dataset, method].get('commits')}.")
    elif why := why_outdated(published, (dataset, method), now):
        print(f"The published result no longer stands: {why}.")
        for row in published.tables["settings.csv"].get((dataset, method), []):
            then, present = json.loads(row["settings"]), json.loads(json.dumps(run_config["settings"]))
            for key in (key for key in then | present if then.get(key) != present.get(key)):
                print(f"  {key} was {json.dumps(then[key]) if key in then else 'the default'}")
    else:
        commits = published.fingerprints[dataset, method].get("commits")
        print("The published result still stands." + f" It was trained at {commits}." * bool(commits))
