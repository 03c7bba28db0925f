"""A result is one method on one dataset of a task. Its fingerprint says what made its published numbers."""

import json
from typing import Any, NamedTuple

from cdebench.provenance.checksums import digest_of

# `trained_by` is empty, unless the numbers were carried over; then it is the code that made them.
FINGERPRINT_COLUMNS = [
    "task",
    "dataset",
    "method",
    "seeds",
    "settings",
    "code",
    "trained_by",
    "data",
    "commits",
]
# The digests of the files that it turned out to use, as JSON; and the digest of its published rows.
FINGERPRINT_COLUMNS += ["helpers", "rows"]
SETTINGS_COLUMNS = ["task", "dataset", "method", "class", "settings", "protocol", "tune", "given"]
SETTINGS = ("class", "settings", "protocol", "search", "judge")
CODE_CHANGED, DATA_CHANGED = "its code has changed", "its data have changed"
# With a file's name, it stands for the code of a result that used that file as it no longer is.
ANOTHER = "another "

ResultKey = tuple[str, str, str]


class Provenance(NamedTuple):
    """A result's number of seeds, and the digests of its settings, code and data."""

    seeds: int
    settings: str
    code: str
    # Empty where the data are not read, and no whole copy has a known digest.
    data: str = ""


def result_digests(run_config: dict[str, Any]) -> tuple[str, str]:
    """Of the settings, and of the project's code. The machine and the libraries play no part."""
    tuned = [run_config["tune"]] if run_config.get("tune") else []
    return digest_of([*(run_config.get(name) for name in SETTINGS), *tuned]), run_config["code"]["digest"]


def settings_row(run_config: dict[str, Any]) -> dict[str, str]:
    """A result's row of `settings.csv`, after its names. `given` has every key that gave it a value."""
    parts = {
        name: json.dumps(run_config[name]) if run_config.get(name) else "" for name in ("protocol", "tune")
    }
    return (
        {"class": run_config["class"], "settings": json.dumps(run_config["settings"])}
        | parts
        | {"given": json.dumps(run_config["given"]) if "given" in run_config else ""}
    )


def difference(then: Provenance, now: Provenance) -> str | None:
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
