"""Replacing a published task folder: all at once, and with a way back."""

import ctypes
import os
import shlex
import shutil
import sys
import time
from collections.abc import Mapping
from pathlib import Path

from cde.files import PARTIAL_PREFIX, write_text
from cdebench.results.published import Pair, Published

REPLACED = Path("replaced")
# Written with the results, and never the only copy of anything.
DERIVED = (".csv", ".md", ".tex", ".png", ".json")
AT_FDCWD, RENAME_EXCHANGE = -100, 2


def removals(folder: Path, wanted: Mapping[Pair, int]) -> list[str]:
    """What a published task `folder` loses if it is to hold these results, with so many seeds each."""
    lines = []
    for pair, rows in Published(folder).tables["scores.csv"].items():
        name, seeds = "/".join((folder.name, *pair)), len({row["seed"] for row in rows})
        if pair not in wanted:
            lines.append(name)
        elif wanted[pair] < seeds:
            lines.append(f"{name}: {seeds - wanted[pair]} of its {seeds} seeds")
    return lines


def files_in(folder: Path) -> dict[str, Path]:
    """Every file below `folder`, by its name there."""
    return {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}


def replace_task(target: Path, files: Mapping[str, Path]) -> None:
    """Make `target` hold just these files, by name. With none, it is removed."""
    present = files_in(target)
    if set(present) == set(files) and all(
        present[n].read_bytes() == p.read_bytes() for n, p in files.items()
    ):
        return
    # Beside the target, so that it is on the same file system; a leftover of a killed run goes first.
    fresh = target.with_name(f"{PARTIAL_PREFIX}{target.name}") / target.name
    shutil.rmtree(fresh.parent, ignore_errors=True)
    try:
        fresh.mkdir(parents=True)
        for name, path in files.items():
            (fresh / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, fresh / name)
        if present:
            _keep_what_goes(target, Published(fresh), sorted(set(present) - set(files)))
        if not files:
            target.rename(fresh.with_name("removed"))
        elif not target.exists():
            fresh.rename(target)
        elif not _exchange(fresh, target):
            _rename_both(fresh, target)
    finally:
        shutil.rmtree(fresh.parent, ignore_errors=True)


def _keep_what_goes(target: Path, new: Published, gone_files: list[str]) -> None:
    old = Published(target)
    before, after = old.tables["scores.csv"], new.tables["scores.csv"]
    changed = any(row not in after.get(pair, []) for pair, rows in before.items() for row in rows)
    if not (changed or gone_files or old.faults):
        return
    gone = removals(target, {pair: provenance.seeds for pair, provenance in new.provenance.items()})
    gone += [name for name in gone_files if not (gone and name.endswith(DERIVED))]
    if gone:
        print(f"Removing from {target}:", *gone, sep="\n  ")
    # Time order is name order, also within one second.
    kept = (
        REPLACED
        / f"{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**9:09}"
        / target.parent.name
        / target.name
    )
    shutil.copytree(target, kept)
    write_text(REPLACED / ".gitignore", "*\n")
    print(
        f"The earlier {target} is kept. To go back: cde-bench restore {shlex.quote(kept.as_posix())}",
        flush=True,
    )


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in a single step, where the system and the file system can."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return swap is not None and not swap(
        AT_FDCWD, os.fsencode(one), AT_FDCWD, os.fsencode(other), RENAME_EXCHANGE
    )


def _rename_both(fresh: Path, target: Path) -> None:
    """For a moment there is no folder, but never a mixed one."""
    old = fresh.with_name("old")
    try:
        target.rename(old)
        fresh.rename(target)
    finally:
        if not target.exists():
            old.rename(target)
