"""What `evaluate` checks before it trains, so that no finished seed is lost to a later refusal."""

from contextlib import suppress
from typing import Any, NoReturn

from cde.errors import InputError
from cdebench.datasets.matrix import Matrix
from cdebench.running.numerics import torch_defaults
from cdebench.running.run import build_method, check_offers
from cdebench.running.seeding import globals_kept, salted
from cdebench.tasks.task import SALT, task_in
from cdebench.tasks.trial import Trial


class _ReachedFit(Exception):
    pass


class _Probe:
    """Stands in for a method, and stops the task when it asks for a fit."""

    def fit(self, *_: Any) -> NoReturn:
        raise _ReachedFit


def check_method(run_config: dict[str, Any]) -> None:
    """Refuse a method, or a candidate of it, that cannot be made or lacks what the task calls."""
    with globals_kept(), torch_defaults():
        for changes in run_config.get("tune") or [{}]:
            check_offers(run_config, build_method(run_config, run_config["settings"] | changes, 0))


def check_dataset(run_config: dict[str, Any], name: str, matrix: Matrix, seeds: int) -> None:
    """Refuse a dataset that the task cannot split for one of the `seeds`."""
    task, protocol = task_in(run_config["task_module"]), run_config["protocol"]
    matrix, tuned = matrix if task.typed else matrix.untyped(), bool(run_config.get("tune"))
    for seed in range(seeds):
        try:
            with suppress(_ReachedFit):
                task.run(Trial(matrix, _Probe(), salted(seed, protocol.get(SALT)), protocol, tuned=tuned))
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
