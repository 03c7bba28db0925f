"""Reading results: each score with its run's cost and its first validation loss beside it."""

import json
from pathlib import Path

import pandas as pd

from cde.errors import InputError
from cdebench.provenance.checksums import read_checksummed
from cdebench.results.curves import first_losses
from cdebench.results.folders import studies_beside, task_folders
from cdebench.results.published import Published
from cdebench.results.scores import COST_COLUMNS, KEY, Run, read_csv
from cdebench.tasks.task import SALT


def joined(
    scores: pd.DataFrame,
    costs: pd.DataFrame,
    curves: pd.DataFrame | None,
    choices: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """`seconds` becomes what the run would have cost alone. `chosen` holds a tuned run's settings as JSON."""
    if scores.empty:
        return scores
    costs = costs.reindex(columns=COST_COLUMNS)
    scores = scores.merge(
        costs.assign(seconds=costs["seconds"] + costs["shared_seconds"].fillna(0)), "left", KEY
    )
    if choices is not None:
        tried = choices.assign(
            chosen=choices["settings"].where(choices["chosen"] == 1), diverged=choices["merit"].isna()
        )
        facts = tried.groupby(KEY).agg(chosen=("chosen", _together), diverged=("diverged", "sum"))
        scores = scores.merge(facts.reset_index(), "left", KEY)
    if curves is None or curves.empty:
        return scores
    return scores.merge(first_losses(curves), "left", KEY)


def read_run(manifest: Path) -> Run:
    """The run that `manifest` describes, with its `folder`. A damaged one is refused."""
    if (run := read_checksummed(manifest)) is None:
        raise InputError(f"{manifest} is damaged; run the same command again, and it is made anew")
    return run | {"folder": manifest.parent}


def read_task(folder: Path) -> pd.DataFrame:
    """The scores in a task's `folder`, joined with its costs, curves, choices and salt. Damage is refused."""
    protocols = (row["protocol"] for row, *_ in Published(folder).whole().tables["settings.csv"].values())
    salt = next(filter(None, (json.loads(text or "{}").get(SALT) for text in protocols)), 0)
    curves, choices = (
        read_csv(path) if path.exists() else None for path in (folder / "curves.csv", folder / "choices.csv")
    )
    scores = joined(read_csv(folder / "scores.csv"), read_csv(folder / "costs.csv"), curves, choices)
    return scores.assign(salt=salt)


def read_suite(results: Path) -> pd.DataFrame:
    """Empty, with no columns, if the suite has no results."""
    tasks = [scores for scores in map(read_task, task_folders(results)) if len(scores)]
    return pd.concat(tasks, ignore_index=True) if tasks else pd.DataFrame()


def read_studies(results: Path) -> dict[str, pd.DataFrame]:
    """The scores of those side studies that the report of this suite draws on, and that have results."""
    return {name: read_suite(folder) for name, folder in studies_beside(results).items()}


def _together(chosen: pd.Series) -> str:
    """A search may choose some of a seed's settings, and tuning others."""
    return json.dumps({key: value for text in chosen.dropna() for key, value in json.loads(text).items()})
