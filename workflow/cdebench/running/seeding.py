"""Making a run's seed decide every draw, also those of a method that takes no seed."""

import copy
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from baselines.adapter import SEED_NAMES
from cde.errors import InputError


def salted(seed: int, salt: int | None) -> int:
    """The number that decides a seed's split and start. Each salt gives all the seeds new ones."""
    return seed if salt is None else int(np.random.SeedSequence([salt, seed]).generate_state(1)[0] >> 1)


def seed_globals(seed: int) -> None:
    """Seed the generators of Python, numpy and, if it is loaded, torch."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


@contextmanager
def globals_kept() -> Iterator[None]:
    """Gives the caller's own generators back as they were."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
        if torch:
            torch.set_rng_state(states[2])


def unshared(settings: dict[str, Any]) -> dict[str, Any]:
    """A deep copy, so that what one fit teaches a network among the `settings` reaches no other fit."""
    # One memo, so that an optimiser still points at the network beside it.
    copies, memo = {}, dict[int, Any]()
    for name, value in settings.items():
        try:
            copies[name] = copy.deepcopy(value, memo)
        except (TypeError, RuntimeError, copy.Error) as error:
            raise InputError(
                f"each fit needs its own copy of the setting {name}, which cannot be copied ({error}); "
                "make that object in the method's `fit`"
            ) from error
    return copies


def seed_parts(estimator: Any, seed: int) -> None:
    """Give `seed` to the steps and inner estimators that have none."""
    if hasattr(estimator, "get_params") and hasattr(estimator, "set_params"):
        nested = {key: value for key, value in estimator.get_params().items() if "__" in key}
        unseeded = [
            key for key, value in nested.items() if key.rpartition("__")[2] in SEED_NAMES and value is None
        ]
        if unseeded:
            estimator.set_params(**dict.fromkeys(unseeded, seed))
