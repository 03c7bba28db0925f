"""The annotations by which a method declares the limits of its settings, as in `layers: Count = 5`.

They are pydantic's constraints, each with a description for the error message.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

from annotated_types import Predicate
from pydantic import Field, SkipValidation, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from cde.errors import InputError

Call = TypeVar("Call")


def whole(least: int) -> Any:
    """A whole number that is at least `least`."""
    return Field(ge=least, description=f"a whole number, at least {least}")


def between(low: float, high: float, ends: str = "[]") -> Any:
    """`ends` is written as in mathematics: a round bracket leaves that end out."""
    bounds: dict[str, Any] = {"gt" if ends[0] == "(" else "ge": low, "lt" if ends[1] == ")" else "le": high}
    return Field(**bounds, description=f"a number in {ends[0]}{low}, {high}{ends[1]}")


def one_of(*choices: str) -> Any:
    """One of `choices`, which are plain words."""
    return Field(pattern=f"^({'|'.join(choices)})$", description="one of " + ", ".join(choices))


def _widths(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(_holds(Count, one) for one in value)


def _listed(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _device(value: Any) -> bool:
    return bool(re.fullmatch(DEVICES, str(value)))


def _truth(value: Any) -> bool:
    return value in (True, False)


# Marks a setting that a fitted model can change. Candidates and methods that differ only in such share a fit.
AFTER_TRAINING = "after training"
DEVICES = r"auto|cpu|cuda(:\d+)?"

Count = Annotated[int, whole(1)]
Steps = Annotated[int, whole(0)]
BatchSize = Annotated[int, whole(2)]
Weight = Annotated[float, Field(ge=0, allow_inf_nan=False, description="a number of at least 0")]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False, description="a number above 0")]
Dropout = Annotated[float, between(0, 1, "[)")]
Switch = Annotated[bool, SkipValidation, Predicate(_truth), Field(description="true or false")]
Widths = Annotated[
    Sequence[int], SkipValidation, Predicate(_widths), Field(description="a list of layer widths")
]
Columns = Annotated[Sequence[Any], SkipValidation, Predicate(_listed), Field(description="a list of columns")]
Activation = Annotated[str, one_of("relu", "tanh", "silu")]
RULES = ("density", "full", "residual-only", "code", "loss", "projection")
Rule = Annotated[str, one_of(*RULES)]
Scaling = Annotated[str, one_of("standard", "minmax", "robust", "none")]
Device = Annotated[str, SkipValidation, Predicate(_device), Field(description="auto, cpu, cuda or cuda:N")]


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
    inner = [annotation.__origin__] if hasattr(annotation, "__metadata__") else get_args(annotation)
    return [*getattr(annotation, "__metadata__", ()), *(mark for part in inner for mark in marks_of(part))]


class MarkedAfterTraining:
    """As a class's `free_after_fit`: the names of its settings that are annotated `AFTER_TRAINING`."""

    def __get__(self, _: object, owner: type) -> tuple[str, ...]:
        hints = get_type_hints(owner, include_extras=True)
        return tuple(name for name, hint in hints.items() if AFTER_TRAINING in marks_of(hint))


def check_limits(settings: Mapping[str, Any], annotations: Mapping[str, Any], prefix: str = "") -> None:
    """Raise for the first impossible value."""
    for name, value in settings.items():
        marks = marks_of(annotation := annotations.get(name))
        wanted = next((one.description for one in marks if isinstance(one, FieldInfo)), None)
        if wanted and not _holds(annotation, value):
            raise InputError(f"{prefix}{name} must be {wanted}, not {value!r}")


def _holds(annotation: Any, value: Any) -> bool:
    # Strict types refuse numpy's numbers, which a search often gives.
    plain = value.item() if getattr(value, "ndim", None) == 0 else value
    try:
        _adapter(annotation).validate_python(plain, strict=True)
    except ValidationError:
        return False
    return True


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)
