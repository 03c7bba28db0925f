"""All that the benchmark knows of a task."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from cdebench.tasks.look import Look
from cdebench.tasks.trial import Outcome, Trial

# The one key that every task's protocol takes: a number that gives its seeds other splits and starts.
SALT = "salt"


@dataclass(frozen=True, kw_only=True)
class Task:
    """A protocol, and how its results are shown.

    Args:
        name: Its key in a suite, its Snakemake target and its DVC stage.
        run: Splits the data, calls the method, and measures its answers.
        needs: What a method must offer: "score_samples", "impute" or "sample".
        instead: What may stand in for that.
        metrics: The metrics that every run has.
        look: Its titles, tables and figures.
        protocol: The keys of its `protocol` in `params.yaml`, with their defaults.
        typed: Whether it takes categories as codes; if not, they are 0/1 columns.
        judged: Whether its runs need the image classifier.
        validate: For `tune`: fits the method as `run` will, and gives its score on validation rows.
        tunes_training: Whether `validate` keeps its rows out of the fit, so that any setting can be tuned.
        ceiling: The metric whose best test value among a seed's candidates is recorded as METRIC_ceiling.
    """

    name: str
    run: Callable[[Trial], Outcome]
    needs: str
    instead: str | None = None
    metrics: tuple[str, ...]
    look: Look | None = None
    protocol: Mapping[str, int | None] = field(default_factory=dict)
    typed: bool = False
    judged: bool = False
    validate: Callable[[Trial], float] | None = None
    tunes_training: bool = False
    ceiling: str | None = None


def task_in(module: str) -> Task:
    """The module's `TASK`."""
    return import_module(module).TASK
