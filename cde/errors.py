"""The failures that are not bugs, and the setbacks that only need a word."""

import sys
from functools import cache


class DivergenceError(ArithmeticError):
    """Training or evaluation produced numbers that are not finite."""


class InputError(ValueError):
    """A file or a setting cannot be used; the message says why and what to do."""


@cache
def say_once(line: str) -> None:
    """Tell the user, but not again for each phase, seed and candidate."""
    print(line, file=sys.stderr)
