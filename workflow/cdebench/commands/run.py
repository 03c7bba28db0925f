"""`cde-bench run`: one method on some datasets, beside the published results."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from cde.errors import InputError
from cde.files import write_text
from cdebench.api.comparing import compare
from cdebench.api.evaluating import evaluate
from cdebench.api.request import FlaggedResultWarning
from cdebench.api.writing_up import to_latex
from cdebench.results.scores import notices


def run(
    task: str,
    method: str,
    datasets: list[str] | None,
    seeds: int | None,
    settings: list[str],
    suite: str,
    metric: str | None,
    output: Path | None,
    tune: Sequence[str] = (),
    beside: list[str] | None = None,
) -> None:
    """Evaluate `method` on `task`, and print its scores and each dataset's comparison."""
    if output and output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    given, grid = dict(_setting("--set", text) for text in settings), dict(map(_candidates, tune))
    with warnings.catch_warnings():
        # Said below, beside the numbers.
        warnings.simplefilter("ignore", FlaggedResultWarning)
        rows = evaluate(method, task, datasets, seeds, suite, settings=given, tune=grid)
    is_latex = output is not None and output.suffix.lower() == ".tex"
    if output and not is_latex:
        write_text(output, rows.to_csv(index=False, lineterminator="\n"))
    print(
        rows.pivot_table("value", ["dataset", "data"], "metric", sort=False, dropna=False)
        .dropna(how="all")
        .round(4)
        .to_string(),
        end="\n\n",
    )
    for dataset, chosen in rows.attrs.get("chosen", {}).items():
        print(f"Chosen on {dataset}, by seed:", *(json.dumps(one) for one in chosen), end="\n\n")
    for line in notices(rows):
        print(line, end="\n\n")
    refusals = []
    # One by one, so that a dataset that cannot be compared costs no other its table.
    for _, own in rows.groupby("dataset", sort=False):
        own.attrs = rows.attrs
        try:
            print(compare(own, metric).to_string(na_rep=""), end="\n\n")
        except InputError as error:
            refusals.append(str(error))
    if output and is_latex:
        write_text(output, to_latex(rows, beside, metric))
        print(f"Wrote {output}")
    if refusals:
        raise InputError("not compared: " + "; ".join(dict.fromkeys(refusals)))
    print("lead: how far yours is ahead of that method on the same seeds; low to high: its 95% interval.")


def _candidates(text: str) -> tuple[str, Any]:
    key, equals, values = text.partition("=")
    # `hidden=[8],[16]` is two candidates, and so is `rank=[8,16]`.
    key, listed = _setting("--tune", f"{key}=[{values}]" if equals else text)
    return key, listed[0] if len(listed) == 1 and isinstance(listed[0], list) else listed


def _setting(flag: str, text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise InputError(f"{flag} takes KEY=VALUE, not {text!r}")
    try:
        return key, YAML(typ="safe").load(value)
    except YAMLError as error:
        raise InputError(
            f"{flag} {key}: {value!r} is not a YAML value, such as 0.1, true or [64, 32]"
        ) from error
