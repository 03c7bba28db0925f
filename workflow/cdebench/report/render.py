"""The job that turns a task's runs into its scores, tables and figures."""

import json
import sys
from pathlib import Path

from cde.files import write_text
from cdebench.planning.cells import CELL_COLUMNS, cell_digests
from cdebench.report.curves import curves_csv
from cdebench.report.folders import FINGERPRINTS, ORIGIN
from cdebench.report.results import joined
from cdebench.report.scores import as_csv, costs_csv, notices, read_csv, scores_csv
from cdebench.report.tables import table_files


def render(task: str, manifest: Path, run_manifests: list[Path]) -> None:
    runs = [json.loads(path.read_text()) | {"folder": path.parent} for path in run_manifests]
    files = {"scores.csv": scores_csv(runs), "costs.csv": costs_csv(runs), "curves.csv": curves_csv(runs)}
    scores = joined(*map(read_csv, files.values()))
    cells = [
        [task, run["dataset"], run["method"], len(run["records"]), *cell_digests(run["recipe"]), ""]
        for run in runs
    ]
    files[FINGERPRINTS] = as_csv(CELL_COLUMNS, cells)
    for name, text in (files | table_files(task, scores)).items():
        write_text(manifest.with_name(name), text)
    if any(record.get("history") for run in runs for record in run["records"]):
        # Closed-form controls have nothing to draw, and need not wait for matplotlib.
        from cdebench.report.figures import draw_task

        draw_task(task, runs, scores, manifest.parent)
    makers = {json.dumps(record["made_by"]) for run in runs for record in run["records"]}
    origin = {
        "made_by": list(map(json.loads, sorted(makers))),
        "data": {run["dataset"]: {k: v for k, v in run["data"].items() if k != "matrix"} for run in runs},
    }
    write_text(manifest.with_name(ORIGIN), json.dumps(origin, indent=1) + "\n")
    write_text(manifest, json.dumps({"part": task, "notices": notices(scores)}))


if __name__ == "__main__":
    render(sys.argv[1], Path(sys.argv[2]), [Path(path) for path in sys.argv[3:]])
