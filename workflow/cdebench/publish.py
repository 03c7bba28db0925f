"""Copying what was built from the runs into `results/`. It happens on every run, so it stays light."""

import json
import shutil
import sys
from pathlib import Path

from cde.files import replacing, write_text

MANIFEST = "manifest.json"
MERGED = ("scores.csv", "costs.csv")
# Made from all the tasks together, so a change in any one outdates them.
WHOLE_SUITE = ("report.html", "metrics.json", "claims.csv", "provenance.json")


def publish(results: Path, manifests: list[Path], task_order: list[str]) -> None:
    parts = {json.loads(path.read_text())["part"]: path.parent for path in manifests}
    for part, built in parts.items():
        if part != "report":
            _mirror(built, results / part)
            # DVC wants each stage's outputs to exist, even in a suite without this task.
            Path("runs", part).mkdir(parents=True, exist_ok=True)
    changed = [_merge(results, name, task_order) for name in MERGED]
    if "report" in parts:
        for name in WHOLE_SUITE:
            _copy(parts["report"] / name, results / name)
    elif changed[0] and (results / WHOLE_SUITE[0]).exists():
        for name in WHOLE_SUITE:
            (results / name).unlink(missing_ok=True)
        print("The scores changed, so the old report is gone. Run without a task's name to make it anew.")
    for path in manifests:
        for notice in json.loads(path.read_text())["notices"]:
            print(notice)
    shown = results / "report.html" if "report" in parts else results / next(iter(parts))
    print(f"Results are in {results}/. Start with {shown}")


def _mirror(built: Path, target: Path) -> None:
    names = {path.name for path in built.iterdir() if not path.name.startswith(".")} - {MANIFEST}
    for name in names:
        _copy(built / name, target / name)
    for path in target.iterdir():
        if path.is_file() and path.name not in names:
            path.unlink()


def _copy(source: Path, target: Path) -> None:
    if not target.exists() or target.read_bytes() != source.read_bytes():
        with replacing(target) as temporary:
            shutil.copyfile(source, temporary)


def merged(paths: list[Path]) -> str:
    """Several CSV files with one header, as one."""
    tables = [path.read_text(encoding="utf-8").splitlines(keepends=True) for path in paths]
    return "".join([tables[0][0], *(line for table in tables for line in table[1:])])


def _merge(results: Path, name: str, task_order: list[str]) -> bool:
    text = merged([path for task in task_order if (path := results / task / name).exists()])
    changed = not (results / name).exists() or (results / name).read_text(encoding="utf-8") != text
    if changed:
        write_text(results / name, text)
    return changed


if __name__ == "__main__":
    publish(Path(sys.argv[1]), [Path(path) for path in sys.argv[3:]], sys.argv[2].split(","))
