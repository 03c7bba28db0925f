"""The job that turns a task's runs into its scores, tables and figures."""

import json
import sys
from pathlib import Path

from cde.entry import run_entry
from cde.files import write_text
from cdebench.provenance.checksums import write_folder_manifest
from cdebench.provenance.results import FINGERPRINT_COLUMNS, SETTINGS_COLUMNS, result_digests, settings_row
from cdebench.report.paper_layout import LAYOUT
from cdebench.report.table_files import table_files
from cdebench.results.curves import curves_csv
from cdebench.results.folders import ASCENT_TRACE, FINGERPRINTS, ORIGIN, PANELS
from cdebench.results.published import Published, commit_of
from cdebench.results.reading import joined, read_run
from cdebench.results.scores import Run, as_csv, choices_csv, costs_csv, notices, read_csv, scores_csv


def render(task: str, manifest: Path, inputs: list[Path], layout: dict[str, str | None]) -> None:
    """A run is one that was trained here, or a published result in the same shape.

    `inputs` are the runs' manifests, and any trace of gradient ascent. `layout` is the task's `paper_layout`.
    """
    runs = [read_run(path) for path in inputs if path.suffix == ".json"]
    # What an earlier, broken attempt left must not be listed with the rest.
    for left in [path for path in manifest.parent.rglob("*") if path.is_file()]:
        left.unlink()
    for trace in (path for path in inputs if path.name.endswith(ASCENT_TRACE)):
        write_text(manifest.parent / PANELS / trace.name, trace.read_text(encoding="utf-8"))
    files = {"scores.csv": scores_csv(runs), "costs.csv": costs_csv(runs), "curves.csv": curves_csv(runs)}
    records = [record for run in runs for record in run["records"]]
    if any(record.get("choices") for record in records):
        files["choices.csv"] = choices_csv(runs)
    scores = joined(*map(read_csv, files.values()))
    files[FINGERPRINTS] = as_csv(FINGERPRINT_COLUMNS, map(_fingerprint, runs))
    files["settings.csv"] = as_csv(SETTINGS_COLUMNS, filter(None, map(_settings, runs)))
    origin = {
        "made_by": list(map(json.loads, sorted({json.dumps(one) for run in runs for one in _makers(run)}))),
        "data": {run["dataset"]: {k: v for k, v in run["data"].items() if k != "matrix"} for run in runs},
        "reused": [f"{task}/{run['dataset']}/{run['method']}" for run in runs if "published" in run],
    }
    write_text(manifest.with_name(ORIGIN), json.dumps(origin | ({LAYOUT: layout} if layout else {})))
    for name, text in (files | table_files(task, scores, manifest.parent)).items():
        write_text(manifest.with_name(name), text)
    if any(record.get("history") for record in records) or (layout and task == "sampling"):
        # Closed-form controls have nothing to draw, and need not wait for matplotlib.
        from cdebench.report.figures import draw_task

        draw_task(task, runs, scores, manifest.parent)
    Published(manifest.parent).write_checksums()
    write_folder_manifest(manifest, part=task, empty=not runs, notices=notices(scores))


def _makers(run: Run) -> list[dict[str, str]]:
    return run["made_by"] if "published" in run else [record["made_by"] for record in run["records"]]


def _settings(run: Run) -> list[str]:
    row = run["settings"] if "published" in run else run | settings_row(run["run_config"])
    return [row[name] for name in SETTINGS_COLUMNS] if row else []


def _fingerprint(run: Run) -> list[object]:
    row = run.get("published")
    if row is None:
        used = {name: one for record in run["records"] for name, one in record.get("helpers", {}).items()}
        row = dict(zip(("settings", "code"), result_digests(run["run_config"]), strict=True))
        row["helpers"] = json.dumps(used, sort_keys=True) if used else ""
    row = row | {name: run[name] for name in ("task", "dataset", "method")}
    row |= {"seeds": len(run["records"]), "data": run["data"]["digest"], "rows": ""}
    row["commits"] = " ".join(sorted(set(map(commit_of, _makers(run)))))
    return [row.get(name) for name in FINGERPRINT_COLUMNS]


if __name__ == "__main__":
    task, layout, manifest, *runs = sys.argv[1:]
    run_entry(lambda: render(task, Path(manifest), list(map(Path, runs)), json.loads(layout)))
