"""Turning what a caller gives as a method into something that each seed can make anew."""

import copy
import inspect
from collections.abc import Callable, Collection
from typing import Any

from sklearn.base import clone

from baselines.adapter import SEED_NAMES
from cde.errors import InputError


def copier(estimator: Any, given: Collection[str] = ()) -> Callable[..., Any]:
    """Stands in for its class, and makes copies of it.

    A run's seed and device replace only what the estimator has by default. `given` settings replace anything.
    """
    signature = inspect.signature(type(estimator))
    kept = {"verbose", "compile"} | {
        name
        for name, one in signature.parameters.items()
        if name in (*SEED_NAMES, "device") and getattr(estimator, name, None) not in (None, one.default)
    }

    def make(**settings: Any) -> Any:
        made = clone(estimator, safe=False) if hasattr(estimator, "get_params") else copy.deepcopy(estimator)
        settings = {name: value for name, value in settings.items() if name in given or name not in kept}
        if hasattr(made, "set_params"):
            return made.set_params(**settings)
        for name, value in settings.items():
            setattr(made, name, value)
        return made

    vars(make)["__signature__"] = signature
    return make


def check_complete(cls: type, given: Collection[str]) -> None:
    """Refuse a class that needs a setting which is not given."""
    lacking = [
        one.name
        for one in inspect.signature(cls).parameters.values()
        if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
        and one.default is one.empty
        and one.name not in (*given, *SEED_NAMES, "device")
    ]
    if lacking:
        raise InputError(f"{cls.__name__} needs a value for {', '.join(lacking)}; give it as a setting")
