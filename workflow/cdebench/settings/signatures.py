"""Which settings a method takes. The project's own are read from source, so that torch stays unloaded."""

import ast
import inspect
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Union

from cde import limits
from cde.errors import InputError
from cde.model.choice import BY_NAME, READ_BY_THE_FIT, modules_of
from cdebench.provenance.fingerprint import OWN_PACKAGES, real_name, source_file
from cdebench.provenance.sources import source_of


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


def free_after_fit(class_path: str) -> tuple[str, ...]:
    """The settings that one of the project's classes can change without a new fit."""
    if is_foreign(class_path):
        return ()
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


def unused_models(class_path: str, settings: dict[str, Any]) -> set[str]:
    """Of the models that a CDE imports by name, those that these settings do not ask for."""
    chooses = not is_foreign(class_path) and "residual" in own_settings(class_path)
    return set(BY_NAME.values()) - modules_of(settings) if chooses else set()


def settings_of_the_fit(class_path: str, settings: dict[str, Any]) -> dict[str, Any] | None:
    """Those that training reads; None if the class cannot take over another's fit."""
    body = [] if is_foreign(class_path) else _class_body(class_path)
    if not any(isinstance(line, ast.FunctionDef) and line.name == "adopt" for line in body):
        return None
    late = set(free_after_fit(class_path)) - {READ_BY_THE_FIT}
    return {name: value for name, value in settings.items() if name not in late}


@cache
def _statements(module: str) -> list[ast.stmt]:
    path = source_file(module)
    return [] if path is None else ast.parse(source_of(path)).body


@cache
def foreign_settings(class_path: str) -> set[str] | None:
    """The constructor's keywords, and `scaling`; None if it takes any."""
    module, _, name = class_path.rpartition(".")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        parameters = inspect.signature(getattr(import_module(module), name)).parameters
    except (ImportError, AttributeError) as error:
        raise InputError(f"cannot import {class_path}: {error}") from error
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return None
    return {*parameters, "scaling"}
