"""What each setting may be. A name means the same in CDE, the baselines and `params.yaml`."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from cde.errors import InputError

Rule = tuple[str, Callable[[Any], bool]]


def _whole(least: int) -> Rule:
    def holds(value: Any) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least

    return f"a whole number, at least {least}", holds


def _number(words: str, within: Callable[[float], bool]) -> Rule:
    def holds(value: Any) -> bool:
        real = isinstance(value, Real) and not isinstance(value, bool)
        return real and math.isfinite(value) and within(value)

    return f"a number {words}", holds


def _one_of(*choices: str) -> Rule:
    return "one of " + ", ".join(choices), lambda value: value in choices


def _widths(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(map(_whole(1)[1], value))


_COUNTS = (
    "latent_dim rank cutoff members patience layers width components reflections neighbours rounds "
    "most_columns predictors"
)
_WEIGHTS = "mu rho code_noise weight_decay energy_weight covariance_weight"
_SWITCHES = "residual joint whiten by_component linear bounded"
RULES: dict[str, Rule] = {
    **dict.fromkeys(_COUNTS.split(), _whole(1)),
    **dict.fromkeys(_WEIGHTS.split(), _number("of at least 0", lambda value: value >= 0)),
    **dict.fromkeys(_SWITCHES.split(), ("true or false", lambda value: value in (True, False))),
    **dict.fromkeys(["max_steps", "ascent_steps"], _whole(0)),
    **dict.fromkeys(["learning_rate", "ridge"], _number("above 0", lambda value: value > 0)),
    "batch_size": _whole(2),
    "dropout": _number("in [0, 1)", lambda value: 0 <= value < 1),
    "mask_rate": _number("in [0, 0.5]", lambda value: 0 <= value <= 0.5),
    "contamination": _number("in (0, 0.5]", lambda value: 0 < value <= 0.5),
    "hidden": ("a list of layer widths", _widths),
    "activation": _one_of("relu", "tanh", "silu"),
    "coefficients": _one_of("nonnegative", "free"),
    "scaling": _one_of("standard", "minmax", "robust", "none"),
    "device": _one_of("auto", "cpu", "cuda"),
}


def check_settings(settings: Mapping[str, Any], optional: set[str], prefix: str = "") -> None:
    """Raise for the first impossible value. The names in `optional` may be None."""
    for name, value in settings.items():
        if name in RULES and not (value is None and name in optional):
            wanted, holds = RULES[name]
            if not holds(value):
                raise InputError(f"{prefix}{name} must be {wanted}, not {value!r}")
