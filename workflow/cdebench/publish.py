"""Copying what was built from the runs into `results/`. It happens on every run, so it stays light."""

import json
import shutil
import sys
from pathlib import Path

from filelock import FileLock

from cde.files import replacing, write_text
from cdebench.datasets.tickets import files_digest
from cdebench.released import has_released_stages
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

MANIFEST = "manifest.json"


def publish(results: Path, manifests: list[Path], task_order: list[str]) -> None:
    """Mirror the built tasks of `manifests` into `results`, and gather the suite's files."""
    described = {path.parent: json.loads(path.read_text()) for path in manifests}
    parts = {one["part"]: built for built, one in described.items() if one["part"] in task_order}
    # Two tasks may publish at once, and each reads the other's folder.
    with FileLock(Path("build", results.name, "publishing.lock")):
        for part, built in parts.items():
            if has_released_stages():
                Path("runs", part).mkdir(parents=True, exist_ok=True)
            if has_released_stages() or not described[built].get("empty"):
                _mirror(built, results / part)
            elif (results / part).exists():
                shutil.rmtree(results / part)
        # DVC wants it to exist, even if every cell was reused.
        Path("runs").mkdir(exist_ok=True)
        if not task_folders(results):
            print(f"The {results.name} suite has no such task")
            return
        with_report = len(parts) == len(task_order) or (results / "report.html").exists()
        gather(results, with_report)
        if results.name in STUDIES and (results.with_name(MAIN_SUITE) / "report.html").exists():
            gather(results.with_name(MAIN_SUITE), with_report=True)
    for notice in dict.fromkeys(notice for one in described.values() for notice in one["notices"]):
        print(notice)
    shown = results / "report.html" if with_report else results / next(iter(parts))
    print(f"Results are in {results}/. Start with {shown}")


def gather(results: Path, with_report: bool) -> None:
    """Bring the suite's own files into line with its task folders."""
    folders = task_folders(results)
    for name in MERGED:
        text = merged([folder / name for folder in folders])
        if not (results / name).exists() or (results / name).read_text(encoding="utf-8") != text:
            write_text(results / name, text)
    if with_report:
        folders += [folder for study in studies_beside(results).values() for folder in task_folders(study)]
        inputs = sorted(path for folder in folders for path in folder.iterdir() if path.is_file())
        built = Path("build", results.name, "report", report_stamp([files_digest(inputs)]))
        if not all((built / name).exists() for name in WHOLE_SUITE):
            # Imported only now: pandas and matplotlib would be most of a run that has nothing to do.
            from cdebench.report.suite import write_report

            write_report(results, built)
        for name in WHOLE_SUITE:
            _copy(built / name, results / name)
        if (built / CHART).exists():
            _copy(built / CHART, results / CHART)
        else:
            (results / CHART).unlink(missing_ok=True)


def _mirror(built: Path, target: Path) -> None:
    names = {path.relative_to(built) for path in built.rglob("[!.]*") if path.is_file()} - {Path(MANIFEST)}
    for name in names:
        _copy(built / name, target / name)
    for path in sorted(target.rglob("*"), reverse=True):
        if path.is_file() and path.relative_to(target) not in names:
            path.unlink()
        elif path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def _copy(source: Path, target: Path) -> None:
    if not target.exists() or target.read_bytes() != source.read_bytes():
        with replacing(target) as temporary:
            shutil.copyfile(source, temporary)


if __name__ == "__main__":
    publish(Path(sys.argv[1]), [Path(path) for path in sys.argv[3:]], sys.argv[2].split(","))
