"""`cde-bench run`: one method on some datasets, beside the published results."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from cde.errors import InputError
from cde.files import write_text
from cdebench.api.comparing import compare
from cdebench.api.evaluating import evaluate


def run(
    task: str,
    method: str,
    datasets: list[str] | None,
    seeds: int | None,
    settings: list[str],
    suite: str,
    metric: str | None,
    output: Path | None,
) -> None:
    """Evaluate `method` on `task`, and print its scores and each dataset's comparison."""
    if output and output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    rows = evaluate(method, task, datasets, seeds, suite, settings=dict(map(_setting, settings)))
    if output:
        write_text(output, rows.to_csv(index=False, lineterminator="\n"))
    print(
        rows.pivot_table("value", ["dataset", "data"], "metric", sort=False, dropna=False)
        .dropna(how="all")
        .round(4)
        .to_string(),
        end="\n\n",
    )
    refusals = []
    # One by one, so that a dataset that cannot be compared costs no other its table.
    for _, own in rows.groupby("dataset", sort=False):
        own.attrs = rows.attrs
        try:
            print(compare(own, metric).to_string(na_rep=""), end="\n\n")
        except InputError as error:
            refusals.append(str(error))
    if refusals:
        raise InputError("not compared: " + "; ".join(dict.fromkeys(refusals)))
    print("lead: how far yours is ahead of that method on the same seeds; low to high: its 95% interval.")


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise InputError(f"--set takes KEY=VALUE, not {text!r}")
    try:
        return key, YAML(typ="safe").load(value)
    except YAMLError as error:
        raise InputError(
            f"--set {key}: {value!r} is not a YAML value, such as 0.1, true or [64, 32]"
        ) from error
