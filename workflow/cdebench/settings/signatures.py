"""Which settings a method's class takes.

Importing one of our classes imports torch, which takes seconds. So what it said is remembered under the
digest of its code, and it is imported again only after an edit, or to check a value that is new.
"""

import inspect
import pkgutil
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from cde import limits
from cde.errors import InputError
from cdebench.provenance.checksums import digest_of
from cdebench.provenance.fingerprint import code_of, real_name
from cdebench.provenance.memo import recall, remember
from cdebench.provenance.sources import OWN_PACKAGES
from cdebench.settings.layers import known

# A fitted CDE can take another value, but its own fit would differ: this decides which models it has.
READ_BY_THE_FIT = "ascent_steps"


class Declared(NamedTuple):
    """What a class says of itself."""

    settings: list[str]
    # The settings that it can change without a new fit.
    free_after_fit: list[str]
    adopts: bool
    takes_any: bool


def is_third_party(class_path: str) -> bool:
    """Whether `class_path` lies outside the project's packages."""
    return class_path.partition(".")[0] not in OWN_PACKAGES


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


@cache
def annotations_of(cls: type) -> dict[str, Any]:
    """Each setting's annotation, which holds its limits. A class with no `scaling` takes one all the same."""
    hints = dict[str, Any]()
    for owner in (cls, cls.__init__):  # type: ignore[misc]
        # An annotation may name what only a type checker imports.
        with suppress(NameError, TypeError, AttributeError):
            hints |= get_type_hints(owner, include_extras=True)
    parameters = inspect.signature(cls).parameters.values()
    named = (one.name for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL))
    added = {} if hasattr(cls, "scaling") else {"scaling": limits.Scaling}
    return added | {name: hints.get(name) for name in named}


def declared_by(cls: type) -> Declared:
    """What a class that is imported says of itself."""
    takes_any = any(one.kind is one.VAR_KEYWORD for one in inspect.signature(cls).parameters.values())
    free = list(getattr(cls, "free_after_fit", ()))
    return Declared(list(annotations_of(cls)), free, hasattr(cls, "adopt"), takes_any)


@cache
def declared(class_path: str) -> Declared:
    """The same, of the class at `class_path`."""
    return Declared(*_answers(class_path)["declared"])


def check_names(where: str, found: Declared, names: Any) -> None:
    """Refuse the first of these settings that the class does not take."""
    for name in () if found.takes_any else names:
        known(where, name, found.settings)


def check_values(where: str, class_path: str, settings: dict[str, Any]) -> None:
    """Refuse the first of these `settings` that is out of the class's limits."""
    answers = _answers(class_path)
    for name, value in settings.items():
        if (text := f"{name}={value!r}") not in answers["valid"]:
            limits.check_limits({name: value}, annotations_of(class_named(class_path)), f"{where}.")
            # Only the values of a settings file are known by their text.
            if not is_third_party(class_path) and type(value) in (bool, int, float, str, list, type(None)):
                answers["valid"].append(text)
                remember(_key(class_path), answers)


def settings_of_the_fit(class_path: str, settings: dict[str, Any]) -> dict[str, Any] | None:
    """Those that training reads; None if the class cannot take over another's fit."""
    if not (found := declared(class_path)).adopts:
        return None
    late = set(found.free_after_fit) - {READ_BY_THE_FIT}
    return {name: value for name, value in settings.items() if name not in late}


@cache
def _answers(class_path: str) -> dict[str, Any]:
    if not is_third_party(class_path) and (kept := recall(_key(class_path))):
        return kept
    answers = {"declared": declared_by(class_named(class_path)), "valid": []}
    if not is_third_party(class_path):
        remember(_key(class_path), answers)
    return answers


@cache
def _key(class_path: str) -> str:
    return digest_of([class_path, code_of(real_name(class_path).rpartition(".")[0]), code_of(__name__)])
