"""The suite's own files: its report, figures, claims, metrics and provenance, from task folders alone."""

import json
from pathlib import Path

from cde.files import write_text
from cdebench.report.page import page_of
from cdebench.report.paper_figures import draw_paper_figures
from cdebench.report.paper_tables import paper_table_files
from cdebench.report.summary_figure import draw_summary
from cdebench.results.folders import PAPER, STUDIES, SUMMARY, WITH_PAPER_TABLES, origin_of
from cdebench.results.reading import read_studies, read_suite
from cdebench.results.scores import metrics_json
from cdebench.verdicts.claims import claims_csv


def write_report(results: Path, built: Path) -> None:
    """Write the files of the suite in `results` into `built`."""
    scores, studies, origin = read_suite(results), read_studies(results), origin_of(results)
    panels = 0 if results.name in STUDIES else draw_summary(results, scores, built / SUMMARY)
    if results.name in WITH_PAPER_TABLES:
        draw_paper_figures(results, scores, built / PAPER)
        for name, text in paper_table_files(scores, origin["data"]).items():
            write_text(built / PAPER / name, text)
    write_text(built / "claims.csv", claims_csv(scores, studies))
    write_text(built / "metrics.json", metrics_json(scores))
    write_text(built / "provenance.json", json.dumps(origin, indent=1) + "\n")
    write_text(built / "report.html", page_of(results, built, scores, studies, panels))
