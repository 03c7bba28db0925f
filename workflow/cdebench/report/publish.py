"""Copying what was built from the runs into `results/`. It happens on every run, so it stays light."""

import shutil
import sys
from pathlib import Path

from filelock import FileLock

from cde.entry import run_entry
from cde.errors import InputError
from cde.files import replacing, write_text
from cdebench.datasets.tickets import files_digest
from cdebench.provenance.seals import read_folder, seal_folder
from cdebench.provenance.template import has_released_stages
from cdebench.report.stamp import report_stamp
from cdebench.results.folders import (
    CHART,
    MAIN_SUITE,
    MERGED,
    STUDIES,
    WHOLE_SUITE,
    merged,
    studies_beside,
    task_folders,
)
from cdebench.results.published import Published
from cdebench.results.publishing import replace_task

MANIFEST = "manifest.json"


def publish(results: Path, manifests: list[Path], task_order: list[str]) -> None:
    """Mirror the built tasks of `manifests` into `results`, and gather the suite's files."""
    described = {}
    for path in manifests:
        if (facts := read_folder(path)) is None:
            raise InputError(f"{path.parent} is damaged; run the same command again, and it is made anew")
        described[path.parent] = facts
    parts = {one["part"]: built for built, one in described.items() if one["part"] in task_order}
    with publishing_lock(results):
        for part, built in parts.items():
            if has_released_stages():
                Path("runs", part).mkdir(parents=True, exist_ok=True)
            is_kept = has_released_stages() or not described[built].get("empty")
            replace_task(
                results / part, {name: built / name for name in described[built]["files"] if is_kept}
            )
        # DVC wants it to exist, even if every cell was reused.
        Path("runs").mkdir(exist_ok=True)
        if not task_folders(results):
            print(f"The {results.name} suite has no such task")
            return
        with_report = refresh(results, with_report=len(parts) == len(task_order))
    for notice in dict.fromkeys(notice for one in described.values() for notice in one["notices"]):
        print(notice)
    shown = results / "report.html" if with_report else results / next(iter(parts))
    print(f"Results are in {results}/. Start with {shown}")


def publish_finished(results: Path, manifests: list[Path], task_order: list[str]) -> None:
    """After a failure, publish those of the tasks that have results all the same."""
    if finished := [path for path in manifests if not (read_folder(path) or {"empty": True})["empty"]]:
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
    folders = [Published(folder).whole().folder for folder in task_folders(results)]
    for name in MERGED:
        text = merged([folder / name for folder in folders])
        if not (results / name).exists() or (results / name).read_bytes() != text.encode():
            write_text(results / name, text)
    if with_report:
        folders += [folder for study in studies_beside(results).values() for folder in task_folders(study)]
        inputs = sorted(path for folder in folders for path in folder.iterdir() if path.is_file())
        built = Path("build", results.name, "report", report_stamp([files_digest(inputs)]))
        if read_folder(built / MANIFEST) is None:
            # Imported only now: pandas and matplotlib would be most of a run that has nothing to do.
            from cdebench.report.suite import write_report

            write_report(results, built)
            seal_folder(built / MANIFEST)
        for name in WHOLE_SUITE:
            _copy(built / name, results / name)
        if (built / CHART).exists():
            _copy(built / CHART, results / CHART)
        else:
            (results / CHART).unlink(missing_ok=True)


def _copy(source: Path, target: Path) -> None:
    if not target.exists() or target.read_bytes() != source.read_bytes():
        with replacing(target) as temporary:
            shutil.copyfile(source, temporary)


if __name__ == "__main__":
    run_entry(lambda: publish(Path(sys.argv[1]), list(map(Path, sys.argv[3:])), sys.argv[2].split(",")))
