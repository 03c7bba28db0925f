"""`cde-bench restore`: put back a task folder that a run replaced or removed."""

from pathlib import Path

from cde.errors import InputError
from cdebench.report.publish import publishing_lock, refresh
from cdebench.results.published import Published
from cdebench.results.publishing import REPLACED, files_in, replace_task


def restore(folder: Path | None) -> None:
    """Publish the kept `folder` again; without one, list those that are kept."""
    kept = sorted(path.parent for path in REPLACED.glob("*/*/*/scores.csv"))
    if folder is None:
        print("\n".join(map(str, kept)) or "Nothing has been replaced.")
        return
    if folder.resolve() not in map(Path.resolve, kept):
        raise InputError(f"{folder} is not a kept task folder; `cde-bench restore` lists them")
    folder, results = (
        Published(folder.resolve()).whole().folder,
        Path("results", folder.resolve().parent.name),
    )
    with publishing_lock(results):
        replace_task(results / folder.name, files_in(folder))
        refresh(results)
    print(f"Restored {results / folder.name}. Put back the settings too, or the next run replaces it again.")
