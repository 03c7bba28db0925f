"""A cell is one method on one dataset of a task. Its fingerprint says what made its committed numbers."""

from typing import Any, NamedTuple

from cdebench.planning.fingerprint import digest_of

# `trained_by` is empty, unless the numbers were carried over; then it is the code that made them.
CELL_COLUMNS = ["task", "dataset", "method", "seeds", "settings", "code", "trained_by"]
SETTINGS = ("class", "settings", "protocol", "search", "judge")

Cell = tuple[str, str, str]


class Made(NamedTuple):
    seeds: int
    settings: str
    code: str


def cell_digests(recipe: dict[str, Any]) -> tuple[str, str]:
    """Of the settings, and of the project's code. Data, machine and libraries play no part."""
    return digest_of([recipe.get(name) for name in SETTINGS]), recipe["code"]["digest"]
