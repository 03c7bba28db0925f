"""Copying what was built from the runs into `results/`. It happens on every run, so it stays light."""

import argparse
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock

from cde.entry import run_entry
from cde.errors import InputError
from cde.files import replacing, write_text
from cdebench.datasets.manifests import files_digest
from cdebench.provenance.checksums import read_folder_manifest, write_folder_manifest
from cdebench.report.digest import report_key
from cdebench.results.folders import (
    MAIN_SUITE,
    MERGED,
    PAPER,
    STUDIES,
    SUMMARY,
    WHOLE_SUITE,
    merged,
    studies_beside,
    task_folders,
)
from cdebench.results.for_dvc import dvc_files, present_files
from cdebench.results.published import Published
from cdebench.results.publishing import replace_task

MANIFEST = "manifest.json"
# Any other file in the folder of the paper's tables and figures is a user's, and stays.
PAPER_FILE = re.compile(r"(table-\d\.(md|tex)|figure-\d-[a-z-]+\.(pdf|png))$")


def publish(
    results: Path,
    manifests: list[Path],
    task_order: list[str],
    absent: Sequence[str] = (),
    report: bool = False,
) -> None:
    """Mirror the built tasks of `manifests` into `results`, remove the `absent` ones, and gather the rest."""
    described = {path.parent: _facts(path) for path in manifests}
    parts = {one["part"]: built for built, one in described.items() if one["part"] in task_order}
    with publishing_lock(results):
        for part in absent:
            replace_task(results / part, {})
        for part, built in parts.items():
            names = [] if described[built]["empty"] else described[built]["files"]
            replace_task(results / part, {name: built / name for name in names})
        has_tasks = task_folders(results)
        with_report = has_tasks and refresh(results, report or len(parts) + len(absent) == len(task_order))
    if not (has_tasks and parts):
        print(f"The {results.name} suite has no such task")
        return
    for notice in dict.fromkeys(notice for one in described.values() for notice in one["notices"]):
        print(notice)
    shown = results / "report.html" if with_report else results / next(iter(parts))
    print(f"Results are in {results}/. Start with {shown}")


def show_part(manifests: list[Path]) -> None:
    """Print the tables of a part of a suite, which is not published."""
    if not manifests:
        raise InputError("that task has none of the chosen methods and datasets")
    for path in manifests:
        facts = _facts(path)
        print("", path.with_name("table.md").read_text(encoding="utf-8"), *facts["notices"], sep="\n")
        print(f"Its scores, tables and figures are in {path.parent}/. results/ is as it was.")


def _facts(manifest: Path) -> dict[str, Any]:
    if (facts := read_folder_manifest(manifest)) is None:
        raise InputError(f"{manifest.parent} is damaged; run the same command again, and it is made anew")
    return facts


def publish_finished(results: Path, manifests: list[Path], task_order: list[str]) -> None:
    """After a failure, publish those of the tasks that have results all the same."""
    if finished := [
        path for path in manifests if not (read_folder_manifest(path) or {"empty": True})["empty"]
    ]:
        print("Publishing the tasks that ended well:", ", ".join(path.parts[-3] for path in finished))
        run_entry(lambda: publish(results, finished, task_order))


def publishing_lock(results: Path) -> FileLock:
    """Two tasks may publish at once, and each reads the other's folder."""
    return FileLock(Path("build", results.name, "publishing.lock"))


def refresh(results: Path, with_report: bool = False) -> bool:
    """`gather`, also for the report that draws on this suite. Returns whether the suite has a report."""
    gather(results, with_report := with_report or (results / "report.html").exists())
    if results.name in STUDIES and (results.with_name(MAIN_SUITE) / "report.html").exists():
        gather(results.with_name(MAIN_SUITE), with_report=True)
    return with_report


def gather(results: Path, with_report: bool) -> None:
    """Bring the suite's own files into line with its task folders."""
    folders = task_folders(results)
    files = dvc_files([Published(folder).whole() for folder in folders])
    files |= {name: merged([folder / name for folder in folders]) for name in MERGED}
    for name, text in files.items():
        if not (results / name).exists() or (results / name).read_bytes() != text.encode():
            write_text(results / name, text)
    for path in set(present_files(results)) - {results / name for name in files}:
        path.unlink()
    if with_report:
        folders += [folder for study in studies_beside(results).values() for folder in task_folders(study)]
        inputs = sorted(path for folder in folders for path in folder.iterdir() if path.is_file())
        built = Path("build", results.name, "report", report_key([files_digest(inputs)]))
        if read_folder_manifest(built / MANIFEST) is None:
            # Imported only now: pandas and matplotlib would be most of a run that has nothing to do.
            from cdebench.report.suite import write_report

            write_report(results, built)
            write_folder_manifest(built / MANIFEST)
        for name in WHOLE_SUITE:
            _copy(built / name, results / name)
        paper_files = (
            f"{PAPER}/{path.name}" for root in (built, results) for path in (root / PAPER).glob("*.*")
        )
        for name in {SUMMARY, *paper_files}:
            if (built / name).exists():
                _copy(built / name, results / name)
            elif name == SUMMARY or PAPER_FILE.match(Path(name).name):
                (results / name).unlink(missing_ok=True)


def _copy(source: Path, target: Path) -> None:
    if not target.exists() or target.read_bytes() != source.read_bytes():
        with replacing(target) as temporary:
            shutil.copyfile(source, temporary)


def _main() -> None:
    parser = argparse.ArgumentParser(prog="publish")
    parser.add_argument("results", type=Path)
    parser.add_argument("tasks")
    parser.add_argument("manifests", type=Path, nargs="*")
    parser.add_argument("--absent", nargs="*", default=[])
    parser.add_argument("--part", action="store_true")
    parser.add_argument("--report", action="store_true")
    given = parser.parse_args()
    if given.part:
        show_part(given.manifests)
    else:
        publish(given.results, given.manifests, given.tasks.split(","), given.absent, given.report)


if __name__ == "__main__":
    run_entry(_main)
