"""The words in which a method declares the limits of its settings, as `layers: Count = 5`.

The workflow reads such annotations from the source, with no other names than this module's and only
literal arguments, so that it
can refuse a setting without importing torch.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from types import NoneType
from typing import Annotated, Any, get_args

from cde.errors import InputError


@dataclass(frozen=True)
class Limit:
    """What is `wanted` of a setting, in words, and the test that a value `holds` to it."""

    wanted: str
    holds: Callable[[Any], bool]


def whole(least: int) -> Limit:
    """A whole number that is at least `least`."""

    def holds(value: Any) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least

    return Limit(f"a whole number, at least {least}", holds)


def number(words: str, within: Callable[[float], bool]) -> Limit:
    """A finite number that passes `within`, which `words` describes."""

    def holds(value: Any) -> bool:
        real = isinstance(value, Real) and not isinstance(value, bool)
        return real and math.isfinite(value) and within(value)

    return Limit(f"a number {words}", holds)


def between(low: float, high: float, ends: str = "[]") -> Limit:
    """`ends` is written as in mathematics: a round bracket leaves that end out."""
    left_out = [end for end, bracket in zip((low, high), ends, strict=True) if bracket in "()"]
    return number(
        f"in {ends[0]}{low}, {high}{ends[1]}", lambda value: low <= value <= high and value not in left_out
    )


def one_of(*choices: str) -> Limit:
    """One of `choices`."""
    return Limit("one of " + ", ".join(choices), lambda value: value in choices)


def _widths(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(map(whole(1).holds, value))


def _listed(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


# Marks a setting that training never reads. Methods that differ only in such settings share one fit.
AFTER_TRAINING = "after training"

Count = Annotated[int, whole(1)]
Steps = Annotated[int, whole(0)]
BatchSize = Annotated[int, whole(2)]
Weight = Annotated[float, number("of at least 0", lambda value: value >= 0)]
Positive = Annotated[float, number("above 0", lambda value: value > 0)]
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


def marks_of(annotation: Any) -> list[Any]:
    """What `Annotated` adds to the type, also inside `… | None`."""
    return [
        mark for part in (annotation, *get_args(annotation)) for mark in getattr(part, "__metadata__", ())
    ]


def check_limits(settings: Mapping[str, Any], annotations: Mapping[str, Any], prefix: str = "") -> None:
    """Raise for the first impossible value."""
    for name, value in settings.items():
        annotation = annotations.get(name)
        if value is None and NoneType in get_args(annotation):
            continue
        for limit in marks_of(annotation):
            if isinstance(limit, Limit) and not limit.holds(value):
                raise InputError(f"{prefix}{name} must be {limit.wanted}, not {value!r}")
