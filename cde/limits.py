"""The words in which a method declares the limits of its settings, as `layers: Count = 5`.

The workflow reads such annotations from the source, with no other names than this module's and only
literal arguments, so that it can refuse a setting without importing torch.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from types import NoneType
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

from cde.errors import InputError

Call = TypeVar("Call")


@dataclass(frozen=True)
class Limit:
    """What is `wanted` of a setting, in words, and the test that a value `holds` to it."""

    wanted: str
    holds: Callable[[Any], bool]


def _limit(wanted: str, kind: Any, **bounds: Any) -> Limit:
    """pydantic does the checking, and is imported only when there is something to check."""

    @cache
    def adapter() -> Any:
        from pydantic import ConfigDict, Field, TypeAdapter

        return TypeAdapter(
            Annotated[kind, Field(**bounds)], config=ConfigDict(strict=True, allow_inf_nan=False)
        )

    def holds(value: Any) -> bool:
        # Strict types refuse numpy's numbers, which a search often gives.
        plain = value.item() if getattr(value, "ndim", None) == 0 else value
        return adapter().validator.isinstance_python(plain)

    return Limit(wanted, holds)


def whole(least: int) -> Limit:
    """A whole number that is at least `least`."""
    return _limit(f"a whole number, at least {least}", int, ge=least)


def number(words: str, within: Callable[[float], bool]) -> Limit:
    """A finite number that passes `within`, which `words` describes."""
    return Limit(f"a number {words}", lambda value: _FINITE.holds(value) and within(value))


def between(low: float, high: float, ends: str = "[]") -> Limit:
    """`ends` is written as in mathematics: a round bracket leaves that end out."""
    bounds = {"gt" if ends[0] == "(" else "ge": low, "lt" if ends[1] == ")" else "le": high}
    return _limit(f"a number in {ends[0]}{low}, {high}{ends[1]}", float, **bounds)


def one_of(*choices: str) -> Limit:
    """One of `choices`."""
    return Limit("one of " + ", ".join(choices), lambda value: value in choices)


def _widths(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(map(_COUNT.holds, value))


def _listed(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


_FINITE, _COUNT = _limit("a number", float), whole(1)
# Marks a setting that a fitted model can change. Candidates and methods that differ only in such share a fit.
AFTER_TRAINING = "after training"

Count = Annotated[int, _COUNT]
Steps = Annotated[int, whole(0)]
BatchSize = Annotated[int, whole(2)]
Weight = Annotated[float, _limit("a number of at least 0", float, ge=0)]
Positive = Annotated[float, _limit("a number above 0", float, gt=0)]
Dropout = Annotated[float, between(0, 1, "[)")]
Switch = Annotated[bool, Limit("true or false", lambda value: value in (True, False))]
Widths = Annotated[Sequence[int], Limit("a list of layer widths", _widths)]
Columns = Annotated[Sequence[Any], Limit("a list of columns", _listed)]
Activation = Annotated[str, one_of("relu", "tanh", "silu")]
Scaling = Annotated[str, one_of("standard", "minmax", "robust", "none")]
DEVICES = r"auto|cpu|cuda(:\d+)?"
Device = Annotated[
    str, Limit("auto, cpu, cuda or cuda:N", lambda value: bool(re.fullmatch(DEVICES, str(value))))
]


def row_by_row(call: Call) -> Call:
    """Marks a `score_samples` whose score of a row ignores the others, or a `sample` in random order.

    The benchmark then scores the copies of a row once, and does not shuffle the samples.
    """
    vars(call)["is_row_by_row"] = True
    return call


def is_row_by_row(call: Any) -> bool:
    """Whether `call` has that mark."""
    return getattr(call, "is_row_by_row", False)


def marks_of(annotation: Any) -> list[Any]:
    """What `Annotated` adds to the type, also inside `… | None`."""
    return [
        mark for part in (annotation, *get_args(annotation)) for mark in getattr(part, "__metadata__", ())
    ]


class MarkedAfterTraining:
    """As a class's `free_after_fit`: the names of its settings that are annotated `AFTER_TRAINING`."""

    def __get__(self, _: object, owner: type) -> tuple[str, ...]:
        hints = get_type_hints(owner, include_extras=True)
        return tuple(name for name, hint in hints.items() if AFTER_TRAINING in marks_of(hint))


def check_limits(settings: Mapping[str, Any], annotations: Mapping[str, Any], prefix: str = "") -> None:
    """Raise for the first impossible value."""
    for name, value in settings.items():
        annotation = annotations.get(name)
        if value is None and NoneType in get_args(annotation):
            continue
        for limit in marks_of(annotation):
            if isinstance(limit, Limit) and not limit.holds(value):
                raise InputError(f"{prefix}{name} must be {limit.wanted}, not {value!r}")
