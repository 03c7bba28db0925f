"""`report.html`: one file, with its pictures, its data and its script inside."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from PIL import Image

from cdebench.report import overview
from cdebench.report.answers import NOTES, PROVISIONAL, figures_text, intervals_table, plan_note
from cdebench.report.budget import budget_table
from cdebench.report.compact_tables import compact_table
from cdebench.report.comparisons import SOURCES, beside_paper, paired_tests
from cdebench.report.controls import components_table, readings_table
from cdebench.report.cost_figure import draw_costs
from cdebench.report.density import density_table
from cdebench.report.digest import ASSETS
from cdebench.report.findings import basis, findings, repair_finding
from cdebench.report.layout import filled_down
from cdebench.report.paper_figures import CAPTIONS as PAPER_CAPTIONS
from cdebench.report.paper_layout import STEMS, layout_table
from cdebench.report.paper_tables import paper_tables
from cdebench.report.result_details import result_details
from cdebench.report.tables import aside_tables, method_label, share_text, task_table
from cdebench.report.tuned import choices_table, tuned_table
from cdebench.results.folders import PAPER, STUDIES, SUMMARY, WITH_PAPER_TABLES, origin_of, studies_beside
from cdebench.results.names import TUNED, dataset_name
from cdebench.results.scores import notices
from cdebench.tasks.registry import LOOKS
from cdebench.verdicts.claims import NOT_RUN, Claim, Studies, claims, repair_questions, verdicts_of
from cdebench.verdicts.contrasts import PAPERS_MODEL
from cdebench.verdicts.density import density_verdicts

Picture = dict[str, Any]
SAMPLE_GRIDS = ("figure-5-mnist", "figure-6-fashion-mnist")
ASCENT = (
    "On the left is the error of imputation after each number of steps. On the right are both objectives "
    "along one typical hidden cell."
)
CONTROLS = {"readings": readings_table, "components": components_table, "budget": budget_table}
CAPTIONS = {
    "samples": "100 samples of {} from each chosen method, in the paper's layout.",
    "grid": "100 samples of {} from each method, beside real held-out images.",
    "sweep": "Samples of {} as K grows (above) and as F grows (below).",
    "weights": "The components' weights λ.",
    "toys": "Latent codes (above) and data (below) of {}: training points in grey, samples in orange.",
    "ranks": "Mean ranks over the development sets.",
    "columns": "Two columns of each table: held-out rows beside samples.",
}


def page_of(results: Path, built: Path, scores: pd.DataFrame, studies: Studies, panels: int) -> str:
    """The report of the suite in `results`. `built` has its figures; the summary has so many `panels`."""
    origin, is_study = origin_of(results), results.name in STUDIES
    tasks = dict(list(scores.groupby("task", sort=False)))
    figures = {
        path.stem: _picture(path, PAPER_CAPTIONS[path.stem], widest=1100)
        for path in sorted((built / PAPER).glob("*.png"))
    }
    samples = [figures.pop(stem) for stem in SAMPLE_GRIDS if stem in figures]
    details = result_details(results, scores)
    every_notice = (line for one in (scores, *studies.values()) if len(one) for line in notices(one))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["filled_down"] = filled_down
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html.jinja").render(
        suite=results.name,
        findings=[] if is_study else findings(scores),
        repair="" if is_study else repair_finding(scores),
        basis=basis(scores),
        summary=[
            _picture(built / SUMMARY, "The result at a glance", (at, panels), 90) for at in range(panels)
        ],
        samples=samples or list(_pictures(results / "sampling", ["grid"])),
        main_tables=[] if is_study else _main_tables(results, scores, origin["data"]),
        figures=list(figures.values()),
        ascent=[_picture(path, ASCENT, quality=90) for path in results.glob("imputation/ascent.png")],
        questions=[] if is_study else _claims(repair_questions(), scores),
        claims=[] if is_study else _claims(claims(studies), scores),
        claim_notes=NOTES,
        plan_note=plan_note(results),
        notices=list(dict.fromkeys(map(share_text, every_notice))),
        details=details,
        positions={
            (one["task"], one["dataset"], one["method"]): at for at, one in enumerate(details["results"])
        },
        headline=None if is_study else overview.headline(scores),
        contests=[] if is_study else overview.contests(scores, "cde-r"),
        own_tables=[
            overview.averages(task, scores) for task in ("missingness", "synthesis") if task in tasks
        ],
        costs=[
            _picture(path, f"Mean rank against CPU time in {task}", quality=85)
            for task, here in tasks.items()
            if draw_costs(task, here, path := built / f"costs-{task}.png")
        ],
        tasks=[_task(task, here, results / task, bool(samples)) for task, here in tasks.items()],
        minutes=overview.cpu_minutes(scores).sum(),
        **_studies(studies),
        carried=overview.carried_over(origin),
        frozen=overview.frozen(results),
        frozen_studies={
            name: overview.frozen(path) for name, path in studies_beside(results).items() if path != results
        },
        origin=origin,
    )


def _picture(
    path: Path, caption: str, part: tuple[int, int] = (0, 1), quality: int = 70, widest: int = 10_000
) -> Picture:
    """`part` is which of how many panels, from the left. WebP keeps the one-file report small."""
    with Image.open(path) as image:
        image.thumbnail((widest, image.height))
        width = image.width // part[1]
        panel = image.crop((part[0] * width, 0, (part[0] + 1) * width, image.height))
        panel.convert("RGB").save(packed := io.BytesIO(), "WEBP", quality=quality)
    return {"data": base64.b64encode(packed.getvalue()).decode(), "caption": caption}


def _pictures(folder: Path, kinds: list[str]) -> Iterator[Picture]:
    for kind in kinds:
        for path in sorted(folder.glob(f"{kind}*.png")):
            yield _picture(path, CAPTIONS[kind].format(dataset_name(path.stem.partition("-")[2])))


def _main_tables(results: Path, scores: pd.DataFrame, data: dict[str, Any]) -> list[dict[str, Any]]:
    """In the paper's layout for the suites that follow the paper, and otherwise in short."""
    whole, found = paper_tables(scores, data) if results.name in WITH_PAPER_TABLES else {}, []
    for task, stem in STEMS.items():
        if stem in whole:
            found.append({"task": task, "table": whole[stem], "latex": f"{PAPER}/{stem}.tex"})
        elif table := compact_table(task, scores):
            found.append({"task": task, "table": table, "latex": f"{task}/table.tex"})
    return found


def _task(task: str, scores: pd.DataFrame, folder: Path, with_grids: bool) -> dict[str, Any]:
    tables = [*filter(None, [layout_table(task, scores, folder)]), task_table(task, scores)]
    tables += filter(None, [tuned_table(scores) or choices_table(task, scores)])
    if task in SOURCES:
        tests = (paired_tests(task, scores, one + end) for one in overview.MODELS for end in ("", TUNED))
        tables += filter(None, [beside_paper(task, scores), *tests])
    tables += aside_tables(task, scores).values()
    files = sorted(path.name for end in ("*.csv", "*.tex", "curves.png") for path in folder.glob(end))
    return {
        "name": task,
        "heading": LOOKS[task].heading,
        "tables": tables,
        "pictures": list(_pictures(folder, [kind for kind in CAPTIONS if with_grids or kind != "grid"])),
        "files": files,
    }


def _claims(asked: list[Claim], scores: pd.DataFrame) -> list[dict[str, Any]]:
    found = []
    for claim in asked:
        verdicts = {model: one for model, one in verdicts_of(claim, scores).items() if one != NOT_RUN}
        if verdict := verdicts.pop(PAPERS_MODEL, None):
            found.append(
                {
                    "planned": claim.planned,
                    "verdict": verdict,
                    "mark": PROVISIONAL * (not verdict.is_planned),
                    "figures": figures_text(verdict),
                    "intervals": intervals_table(claim, verdict),
                    "rule": claim.rule,
                    "others": {method_label(claim.task, model): one for model, one in verdicts.items()},
                }
            )
    return found


def _studies(studies: Studies) -> dict[str, Any]:
    density, ablation = (studies.get(name, pd.DataFrame()) for name in ("density", "ablation"))
    return {
        "density": density_verdicts(density) if len(density) else [],
        "density_table": density_table(density) if len(density) else None,
        "controls": {name: table(studies[name]) for name, table in CONTROLS.items() if name in studies},
        "ablation": overview.ablations(ablation) if len(ablation) else None,
    }
