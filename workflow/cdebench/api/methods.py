"""Turning what a caller gives as a method into something that each seed can make anew."""

import copy
import inspect
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sklearn.base import clone

from cde.errors import InputError


def class_named(path: str) -> type:
    """`package.module.Class`, or `module:Class`. A module in the working folder is found too."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        found = pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import {path}: {error}") from error
    if not inspect.isclass(found):
        raise InputError(f"{path} is not a class; name one as package.module.Class")
    return found


def copier(estimator: Any) -> Callable[..., Any]:
    """Makes copies of it, each with its run's seed, unless the caller gave it a seed of their own."""
    declared = inspect.signature(type(estimator)).parameters.get("random_state")
    unseeded = declared is not None and getattr(estimator, "random_state", None) in (None, declared.default)

    def make(random_state: int, **settings: Any) -> Any:
        made = clone(estimator, safe=False) if hasattr(estimator, "get_params") else copy.deepcopy(estimator)
        settings |= {"random_state": random_state} if unseeded else {}
        if hasattr(made, "set_params"):
            return made.set_params(**settings)
        for name, value in settings.items():
            setattr(made, name, value)
        return made

    return make


def keywords_of(cls: type, settings: dict[str, Any], is_made: bool) -> list[str] | None:
    """The settings that the class takes; None if it takes any. Raises if it needs one that is not given."""
    parameters = inspect.signature(cls).parameters.values()
    named = [one for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    given = {*settings, "random_state", "device"}
    if not is_made and (
        lacking := [one.name for one in named if one.default is one.empty and one.name not in given]
    ):
        raise InputError(f"{cls.__name__} needs a value for {', '.join(lacking)}; give it as a setting")
    return None if any(one.kind is one.VAR_KEYWORD for one in parameters) else [one.name for one in named]
