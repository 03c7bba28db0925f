"""The suite's report, claims, metrics and provenance, made from task folders alone."""

import base64
import io
import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from PIL import Image

from cde.files import write_text
from cdebench.report import overview
from cdebench.report.answers import answers, intervals_table, plan_note, repair_table, three_sentences
from cdebench.report.budget import budget_table
from cdebench.report.charts import draw_costs, draw_verdict
from cdebench.report.comparisons import SOURCES, beside_paper, paired_tests
from cdebench.report.controls import components_table, readings_table
from cdebench.report.density import density_table
from cdebench.report.digest import ASSETS
from cdebench.report.paper_figures import CAPTIONS as PAPER_CAPTIONS
from cdebench.report.paper_figures import draw_paper_figures
from cdebench.report.paper_layout import layout_table
from cdebench.report.paper_tables import paper_table_files, paper_tables
from cdebench.report.tables import aside_tables, method_label, task_table
from cdebench.report.tuned import choices_table, tuned_table
from cdebench.results.folders import CHART, PAPER, STUDIES, WITH_PAPER_TABLES, origin_of, studies_beside
from cdebench.results.names import TUNED
from cdebench.results.reading import read_studies, read_suite
from cdebench.results.scores import KEY, metrics_json, notices
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.claims import NOT_RUN, Claim, Studies, claims, claims_csv, verdicts_of
from cdebench.verdicts.density import density_verdicts

ASCENT = (
    "Left: the error of imputation after each number of steps. Right: the two objectives along one hidden "
    "cell: the first seed's cell with the median error, after CDE's 30 steps from the true value."
)
CONTROLS = {"readings": readings_table, "components": components_table, "budget": budget_table}
CAPTIONS = {
    "samples": "100 samples of {} from each chosen method, in the paper's layout.",
    "grid": "100 samples of {} from each method; truth is held-out images.",
    "sweep": "Samples of {} as K grows (above) and as F grows (below).",
    "weights": "The components' weights λ.",
    "toys": "Codes (above) and data (below) of {}: training points in grey, samples in orange.",
    "ranks": "Mean ranks over the development sets.",
    "curves": "The last phase of the first seed.",
}


def _picture(
    path: Path, caption: str, part: tuple[int, int] = (0, 1), quality: int = 70, widest: int = 10_000
) -> dict[str, Any]:
    """`part` is which of how many panels, from the left. WebP keeps the one-file report small."""
    with Image.open(path) as image:
        image.thumbnail((widest, image.height))
        width = image.width // part[1]
        panel = image.crop((part[0] * width, 0, (part[0] + 1) * width, image.height))
        panel.convert("RGB").save(packed := io.BytesIO(), "WEBP", quality=quality)
    return {"data": base64.b64encode(packed.getvalue()).decode(), "caption": caption, "width": width}


def _task(task: str, scores: pd.DataFrame, folder: Path) -> dict[str, Any]:
    tables = [*filter(None, [layout_table(task, scores, folder)]), task_table(task, scores, intervals=True)]
    tables += filter(None, [tuned_table(scores) or choices_table(task, scores)])
    if task in SOURCES:
        tests = (
            paired_tests(task, scores, model + suffix) for model in overview.MODELS for suffix in ("", TUNED)
        )
        tables += filter(None, [beside_paper(task, scores), *tests])
    tables += aside_tables(task, scores, intervals=True).values()
    pictures = [
        _picture(path, caption.format(path.stem.partition("-")[2]))
        for kind, caption in CAPTIONS.items()
        for path in sorted(folder.glob(f"{kind}*.png"))
    ]
    return {"name": task, "heading": LOOKS[task].heading, "tables": tables, "pictures": pictures}


def _claim(claim: Claim, scores: pd.DataFrame) -> dict[str, Any]:
    verdicts = {model: one for model, one in verdicts_of(claim, scores).items() if one != NOT_RUN}
    return {
        "text": claim.text,
        "intervals": intervals_table(claim, verdicts["cde"]) if "cde" in verdicts else None,
        "rule": claim.rule,
        "verdicts": verdicts,
        "labels": {model: method_label(claim.task, model) for model in verdicts},
        "tuned": tuned_table(scores) if claim.task == "anomaly" else None,
    }


def _studies(studies: Studies) -> dict[str, Any]:
    density, ablation = (studies.get(name, pd.DataFrame()) for name in ("density", "ablation"))
    return {
        "density": density_verdicts(density) if len(density) else [],
        "density_table": density_table(density) if len(density) else None,
        "controls": {name: table(studies[name]) for name, table in CONTROLS.items() if name in studies},
        "ablation": overview.ablations(ablation) if len(ablation) else None,
    }


def write_report(results: Path, built: Path) -> None:
    """Write the files of the suite in `results` into `built`."""
    scores, origin, beside = read_suite(results), origin_of(results), studies_beside(results)
    studies = read_studies(results)
    tasks, runs = dict(list(scores.groupby("task", sort=False))), scores.drop_duplicates(KEY)
    is_study, has_paper_tables = results.name in STUDIES, results.name in WITH_PAPER_TABLES
    panels = 0 if is_study else draw_verdict(scores, built / CHART)
    asked = [] if is_study else claims(studies)
    judged = [_claim(claim, scores) | {"anchor": at} for at, claim in enumerate(asked, 1)]
    figures = draw_paper_figures(results, scores, built / PAPER) if has_paper_tables else []
    template = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    ).from_string((ASSETS / "report.html.jinja").read_text(encoding="utf-8"))
    page = template.render(
        suite=results.name,
        chart=[
            _picture(built / CHART, "The paper's figures beside ours", (at, panels), 92)
            for at in range(panels)
        ],
        answers=None if is_study else answers(scores, studies),
        claims=[claim for claim in judged if claim["verdicts"]],
        sentences=[] if is_study else three_sentences(scores, studies),
        repair=None if is_study else repair_table(scores),
        ascent=[_picture(path, ASCENT, quality=90) for path in results.glob("imputation/ascent.png")],
        plan_note=plan_note(results),
        paper_tables=list(paper_tables(scores, origin["data"]).values()) if has_paper_tables else [],
        figures=[
            _picture(built / PAPER / f"{stem}.png", PAPER_CAPTIONS[stem], widest=1000) for stem in figures
        ],
        notices=list(
            dict.fromkeys(line for one in (scores, *studies.values()) if len(one) for line in notices(one))
        ),
        headline=None if is_study else overview.headline(scores),
        contests=[] if is_study else overview.contests(scores, "cde-r"),
        own_tables=[
            overview.averages(task, scores) for task in ("missingness", "synthesis") if task in tasks
        ],
        columns=[
            _picture(path, "Two columns of each table: held-out rows beside samples.")
            for path in results.glob("synthesis/columns.png")
        ],
        costs=[
            _picture(path, f"Mean rank against CPU time in {task}", quality=85)
            for task, here in tasks.items()
            if draw_costs(task, here, path := built / f"costs-{task}.png")
        ],
        tasks=[_task(task, here, results / task) for task, here in tasks.items()],
        minutes=(runs["seconds"] - runs["shared_seconds"].fillna(0) + runs["startup_seconds"]).sum() / 60,
        **_studies(studies),
        carried=overview.carried_over(origin),
        frozen=overview.frozen(results),
        frozen_studies={name: overview.frozen(path) for name, path in beside.items() if path != results},
        **origin,
    )
    for name, text in paper_table_files(scores, origin["data"]).items() if has_paper_tables else ():
        write_text(built / PAPER / name, text)
    write_text(built / "claims.csv", claims_csv(scores, studies))
    write_text(built / "metrics.json", metrics_json(scores))
    write_text(built / "provenance.json", json.dumps(origin, indent=1) + "\n")
    write_text(built / "report.html", page)
