"""Which settings a method takes. Our dataclasses are read from source, so that torch stays unloaded."""

import ast
import inspect
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Union, get_type_hints

from cde import limits
from cde.errors import InputError
from cdebench.provenance.fingerprint import real_name, source_file
from cdebench.provenance.sources import OWN_PACKAGES, source_of
from cdebench.settings.layers import known

# A fitted CDE can take another value, but its own fit would differ: this decides which models it has.
READ_BY_THE_FIT = "ascent_steps"


def is_foreign(class_path: str) -> bool:
    """Whether `class_path` lies outside the project's packages."""
    return class_path.partition(".")[0] not in OWN_PACKAGES


@cache
def own_settings(class_path: str) -> dict[str, Any]:
    """The dataclass's fields, each with its annotation, which holds its limits."""
    return {
        ast.unparse(line.target): _meaning(line.annotation)
        for line in _class_body(class_path)
        if isinstance(line, ast.AnnAssign) and line.value is not None
    }


class Declared(NamedTuple):
    """What a class says of itself, wherever it is written."""

    # Each with its annotation, which holds its limits.
    settings: dict[str, Any]
    free_after_fit: tuple[str, ...]
    adopts: bool
    takes_any: bool = False


@cache
def declared(class_path: str) -> Declared:
    """A class that has no `scaling` of its own takes one all the same, for the rows that it is given."""
    if is_foreign(class_path) or not _is_dataclass(class_path):
        return declared_by(_imported(class_path))
    body = _class_body(class_path)
    names = {getattr(line, "name", None) for line in body}
    names |= {ast.unparse(line.targets[0]) for line in body if isinstance(line, ast.Assign)}
    added = {} if "scaling" in names else {"scaling": limits.Scaling}
    return Declared(added | own_settings(class_path), _free_in_source(class_path), "adopt" in names)


def declared_by(cls: type) -> Declared:
    """The same, of a class that is imported."""
    parameters = inspect.signature(cls).parameters.values()
    hints = dict[str, Any]()
    for owner in (cls, cls.__init__):  # type: ignore[misc]
        # An annotation may name what only a type checker imports.
        with suppress(NameError, TypeError, AttributeError):
            hints |= get_type_hints(owner, include_extras=True)
    named = (one.name for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL))
    added = {} if hasattr(cls, "scaling") else {"scaling": limits.Scaling}
    return Declared(
        added | {name: hints.get(name) for name in named},
        tuple(getattr(cls, "free_after_fit", ())),
        hasattr(cls, "adopt"),
        any(one.kind is one.VAR_KEYWORD for one in parameters),
    )


def _imported(class_path: str) -> type:
    module, _, name = class_path.rpartition(".")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"cannot import {class_path}: {error}") from error


def _is_dataclass(class_path: str) -> bool:
    """Whether its settings are all fields: it has some, or no other library's base, and no `__init__`."""
    body, (module, _, name) = _class_body(class_path), real_name(class_path).rpartition(".")
    (node,) = [one for one in _statements(module) if isinstance(one, ast.ClassDef) and one.name == name][-1:]
    has_init = any(isinstance(line, ast.FunctionDef) and line.name == "__init__" for line in body)
    return not has_init and (bool(own_settings(class_path)) or not node.bases)


def free_after_fit(class_path: str) -> tuple[str, ...]:
    """The settings that the class can change without a new fit."""
    return declared(class_path).free_after_fit


def _free_in_source(class_path: str) -> tuple[str, ...]:
    listed = [
        ast.literal_eval(line.value)
        for line in _class_body(class_path)
        if isinstance(line, ast.Assign)
        and ast.unparse(line.targets[0]) == "free_after_fit"
        and isinstance(line.value, ast.Tuple | ast.List)
    ]
    hints = own_settings(class_path).items()
    marked = (name for name, hint in hints if limits.AFTER_TRAINING in limits.marks_of(hint))
    return tuple(listed[-1] if listed else marked)


def _class_body(class_path: str) -> list[ast.stmt]:
    """Its statements, after those of its bases in the project."""
    module, _, name = real_name(class_path).rpartition(".")
    body = _statements(module)
    homes = {
        alias.name: line.module for line in body if isinstance(line, ast.ImportFrom) for alias in line.names
    }
    for node in body:
        if isinstance(node, ast.ClassDef) and node.name == name:
            bases = [f"{homes.get(base, module)}.{base}" for base in map(ast.unparse, node.bases)]
            return [line for path in bases if not is_foreign(path) for line in _class_body(path)] + node.body
    raise InputError(f"there is no class {name} in {module}")


def _meaning(node: ast.expr) -> Any:
    """An annotation in the words of `cde.limits`. A type that it lacks sets no limit."""
    match node:
        case ast.Name(name):
            return getattr(limits, name, Any)
        case ast.BinOp(left, ast.BitOr(), right):
            return Union[_meaning(left), _meaning(right)]  # noqa: UP007 - `|` does not take Any on 3.11
        case ast.Subscript(ast.Name("Annotated"), ast.Tuple(parts)):
            return Annotated[tuple(map(_meaning, parts))]
        case ast.Call(ast.Name(name), arguments) if hasattr(limits, name):
            try:
                return getattr(limits, name)(*map(ast.literal_eval, arguments))
            except ValueError as error:
                raise InputError(
                    f"the limit {ast.unparse(node)} is read from source, so its arguments must be literals; "
                    "or give it a name in cde/limits.py"
                ) from error
        case ast.Constant(None):
            return None
    return Any


def settings_of_the_fit(class_path: str, settings: dict[str, Any]) -> dict[str, Any] | None:
    """Those that training reads; None if the class cannot take over another's fit."""
    if not declared(class_path).adopts:
        return None
    late = set(free_after_fit(class_path)) - {READ_BY_THE_FIT}
    return {name: value for name, value in settings.items() if name not in late}


@cache
def _statements(module: str) -> list[ast.stmt]:
    path = source_file(module)
    return [] if path is None else ast.parse(source_of(path)).body


def check_declared(where: str, found: Declared, settings: dict[str, Any], values: bool = True) -> None:
    """Refuse `settings` that the class does not take and, if `values`, those out of limits."""
    for key in () if found.takes_any else settings:
        known(where, key, found.settings)
    if values:
        limits.check_limits(settings, found.settings, f"{where}.")
