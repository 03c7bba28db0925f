"""The suite's report, claims, metrics and provenance, made from its task folders alone."""

import base64
import io
import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from PIL import Image

from cde.files import write_text
from cdebench.report.beside import SOURCES, beside_paper, paired_tests
from cdebench.report.canvas import colour, panels, save
from cdebench.report.claims import claims_csv, judge_claims
from cdebench.report.folders import MERGED, merged, origin_of, task_folders
from cdebench.report.scores import HEADLINE, mean_ranks, metrics_json, notices, read_csv
from cdebench.report.stamp import ASSETS
from cdebench.report.tables import Table, task_table

HEADINGS = {
    "imputation": "Imputation",
    "anomaly": "Anomalies",
    "sampling": "Samples",
    "toys": "Surfaces",
    "adbench": "ADBench",
    "adbench-imputation": "ADBench as tables",
}
CAPTIONS = {
    "grid": "100 samples of {} from each method; truth is held-out images.",
    "sweep": "Samples of {} as K grows (above) and as F grows (below).",
    "weights": "The components' weights λ.",
    "toys": "Codes (above) and data (below) of {}.",
    "ranks": "Mean ranks over the development sets.",
}


def draw_costs(scores: pd.DataFrame, costs: pd.DataFrame, path: Path) -> None:
    tasks = list(scores["task"].unique())
    figure, axes = panels(len(tasks), 3, (3.7, 3.0))
    for panel, task in zip(axes, tasks, strict=True):
        here = scores[(scores["task"] == task) & ~scores["method"].str.match(r"cde-f\d|truth")]
        seconds = costs[costs["task"] == task].groupby("method")["seconds"].mean().clip(lower=0.01)
        ranks = mean_ranks(here, HEADLINE[task]).sort_values()
        for method, rank in ranks.items():
            panel.scatter(seconds[method], rank, color=colour(method))
            # The label points away from the method nearest in rank.
            rival = (ranks - rank).abs().sort_values().index[:2]
            left = seconds[method] < seconds[rival].max()
            side = {"xytext": (-5, 0), "ha": "right"} if left else {"xytext": (5, 0), "ha": "left"}
            panel.annotate(method, (seconds[method], rank), textcoords="offset points", va="center", **side)
        panel.set(title=task, xscale="log", xlabel="processor seconds a run", ylabel="mean rank (1 is best)")
        panel.set_xlim(seconds.min() / 8, seconds.max() * 8)
        panel.invert_yaxis()
    save(figure, path)


def _picture(path: Path, caption: str) -> dict[str, Any]:
    # WebP keeps the one-file report small enough to mail and to commit.
    with Image.open(path) as image:
        image.convert("RGB").save(packed := io.BytesIO(), "WEBP", quality=70)
    return {"data": base64.b64encode(packed.getvalue()).decode(), "caption": caption, "width": image.width}


def _section(task: str, scores: pd.DataFrame, folder: Path) -> dict[str, Any]:
    tables = [task_table(task, scores, intervals=True)]
    folded: list[Table] = []
    if task in SOURCES:
        tables += filter(None, [beside_paper(task, scores)])
        folded += filter(None, (paired_tests(task, scores, method) for method in ("cde", "cde-r")))
    if (scores["metric"] == "log_likelihood").any():
        folded.append(task_table(task, scores, intervals=True, metric="log_likelihood"))
    pictures = [
        _picture(path, caption.format(path.stem.partition("-")[2]))
        for kind, caption in CAPTIONS.items()
        for path in sorted(folder.glob(f"{kind}*.png"))
    ]
    curves = [_picture(path, "The last phase of the first seed.") for path in folder.glob("curves.png")]
    heading = {"name": task, "heading": HEADINGS[task]}
    return heading | {"tables": tables, "folded": folded, "pictures": pictures, "curves": curves}


def write_report(results: Path, built: Path) -> None:
    folders, origin = task_folders(results), origin_of(results)
    scores, costs = (read_csv(merged([folder / name for folder in folders])) for name in MERGED)
    draw_costs(scores, costs, built / "costs.png")
    template = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    ).from_string((ASSETS / "report.html.jinja").read_text(encoding="utf-8"))
    page = template.render(
        suite=results.name,
        claims=judge_claims(scores),
        notices=notices(scores),
        sections=[_section(task, here, results / task) for task, here in scores.groupby("task", sort=False)],
        cost=_picture(built / "costs.png", "Quality beside cost; the best is top left."),
        minutes=(costs["seconds"].sum() + costs["startup_seconds"].sum()) / 60,
        **origin,
    )
    write_text(built / "report.html", page)
    write_text(built / "claims.csv", claims_csv(scores))
    write_text(built / "metrics.json", metrics_json(scores))
    write_text(built / "provenance.json", json.dumps(origin, indent=1) + "\n")
