"""A cell is one method on one dataset of a task. Its fingerprint says what made its published numbers."""

import json
from typing import Any, NamedTuple

from cdebench.provenance.seals import digest_of

# `trained_by` is empty, unless the numbers were carried over; then it is the code that made them.
CELL_COLUMNS = ["task", "dataset", "method", "seeds", "settings", "code", "trained_by", "data", "commits"]
# The digests of the files that it turned out to use, as JSON; and the digest of its published rows.
CELL_COLUMNS += ["helpers", "rows"]
SETTINGS_COLUMNS = ["task", "dataset", "method", "class", "settings", "protocol", "tune", "given"]
SETTINGS = ("class", "settings", "protocol", "search", "judge")
CODE_CHANGED, DATA_CHANGED = "its code has changed", "its data have changed"
# With a file's name, it stands for the code of a result that used that file as it no longer is.
ANOTHER = "another "

Cell = tuple[str, str, str]


class Made(NamedTuple):
    """A result's number of seeds, and the digests of its settings, code and data."""

    seeds: int
    settings: str
    code: str
    # Empty where the data are not read, and no whole copy has a known digest.
    data: str = ""


def cell_digests(recipe: dict[str, Any]) -> tuple[str, str]:
    """Of the settings, and of the project's code. The machine and the libraries play no part."""
    tuned = [recipe["tune"]] if recipe.get("tune") else []
    return digest_of([*(recipe.get(name) for name in SETTINGS), *tuned]), recipe["code"]["digest"]


def settings_row(recipe: dict[str, Any]) -> dict[str, str]:
    """A result's row of `settings.csv`, after its names. `given` has every key that gave it a value."""
    parts = {name: json.dumps(recipe[name]) if recipe.get(name) else "" for name in ("protocol", "tune")}
    return (
        {"class": recipe["class"], "settings": json.dumps(recipe["settings"])}
        | parts
        | {"given": json.dumps(recipe["given"]) if "given" in recipe else ""}
    )


def difference(then: Made, now: Made) -> str | None:
    """Why the numbers that were made `then` cannot stand for those wanted `now`."""
    if then.settings != now.settings:
        return "its settings have changed"
    if then.seeds != now.seeds:
        return f"it has {then.seeds} seed(s), and the suite asks for {now.seeds}"
    if now.data and then.data != now.data:
        return DATA_CHANGED
    if then.code.startswith(ANOTHER):
        return f"{then.code.removeprefix(ANOTHER)} has changed"
    return CODE_CHANGED if then.code != now.code else None
