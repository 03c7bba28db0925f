"""The published results that may stand beside a user's: those of the same data and protocol."""

import json
import warnings
from typing import Any

import pandas as pd

from cde.errors import InputError
from cdebench.api.home import home
from cdebench.api.request import FlaggedResultWarning
from cdebench.planning.plan import Plan
from cdebench.results.published import Published
from cdebench.results.scores import SCORE_COLUMNS, share_of
from cdebench.settings.config import load_params
from cdebench.tasks.registry import HEADLINE, LOOKS
from cdebench.tasks.task import SALT

# `truth` is the floor and `classifier` the feature extractor; neither is a baseline.
NO_BASELINES = ("truth", "classifier")


def check_rows(mine: Any, call: str) -> None:
    """Refuse what `evaluate` did not return."""
    if not isinstance(mine, pd.DataFrame) or not set(SCORE_COLUMNS[:-1]) <= set(mine.columns) or mine.empty:
        raise InputError(f"{call} takes the rows that `evaluate` returns")


def suite_of(mine: pd.DataFrame, suite: str | None) -> str:
    """The suite whose protocol made these rows."""
    if suite not in (None, made_in := mine.attrs.get("suite", suite or "standard")):
        raise InputError(f"these rows follow the {made_in} suite's protocol, not that of {suite}")
    return made_in


def usual_metric(mine: pd.DataFrame) -> str:
    """The task's headline; or, for a method that has none, what it has of the task's further tables."""
    task = mine["task"].iloc[0]
    names = [HEADLINE[task], *(name for aside in LOOKS[task].asides for name in aside.metrics)]
    return next((name for name in names if name in set(mine["metric"])), names[0])


def check_alike(
    own: pd.DataFrame, baselines: pd.DataFrame, attrs: dict[Any, Any], published: Published
) -> None:
    """Refuse one dataset's rows if their data or protocol are not the published ones.

    Rows that went through a file have lost their `attrs`. A whole copy's digest was checked when it was
    read, and the protocol is taken to be that of `params.yaml`.
    """
    task, dataset = own.iloc[0][["task", "dataset"]]
    suite, digest = published.folder.parent.name, attrs.get("digests", {}).get(dataset)
    yours, theirs = (share_of(rows) or "a whole copy" for rows in (own, baselines))
    known_digest = published.origin["data"].get(dataset, {}).get("digest")
    if yours != theirs or (digest and known_digest and digest != known_digest):
        raise InputError(
            f"your {dataset} is not the data behind the published numbers: you have {yours} "
            f"(digest {digest}), and they are from {theirs} (digest {known_digest}). "
            "Run the baselines on your copy with `evaluate`"
        )
    used = attrs["protocol"] if "protocol" in attrs else _present_protocol(suite, task)
    # A folder of format 1 does not record its protocol.
    for row in published.tables["settings.csv"].get((dataset, baselines["method"].iloc[0]), []):
        if used is None or used == (then := json.loads(row["protocol"] or "{}")):
            continue
        if used | {SALT: None} != then | {SALT: None}:
            raise InputError(
                f"your numbers follow the protocol {used}, and the published ones {then}. "
                f"Restore suites.{suite}.{task}.protocol, or run the baselines under yours with `evaluate`"
            )
        # Independent runs can be paired in any order, so the intervals hold.
        warnings.warn(
            "your seeds have other splits than the published ones, which widens the intervals; "
            f"for the same splits, set suites.{suite}.{task}.protocol.{SALT} to {json.dumps(then.get(SALT))}",
            FlaggedResultWarning,
            stacklevel=3,
        )


def _present_protocol(suite: str, task: str) -> dict[str, Any] | None:
    plan = Plan(load_params({"suite": suite}, home() / "params.yaml"))
    return plan.frame(task)["protocol"] if task in plan.tasks else None
