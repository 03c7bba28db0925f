"""`cde-bench quote`: the blocks of the README and the docs that come from `results/`."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import pandas as pd

from cde.errors import InputError
from cde.files import write_text
from cdebench.guard.sensitivity import sensitivity_table
from cdebench.report import budget, overview
from cdebench.report.answers import answers
from cdebench.report.beside import across_datasets
from cdebench.report.density import density_table
from cdebench.report.layout import Exhibit, markdown, plain_table
from cdebench.report.params import params_reference
from cdebench.report.pooling import coverage_table
from cdebench.report.readings import readings_table
from cdebench.report.tables import aside_tables
from cdebench.report.tuned import tuned_table
from cdebench.results.folders import origin_of, studies_beside
from cdebench.results.reading import read_suite
from cdebench.verdicts.claims import CLAIMS
from cdebench.verdicts.density import density_verdicts

BLOCK = re.compile(r"(<!-- from (?:results/([\w-]+)|the schema): ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _density_verdicts(scores: pd.DataFrame) -> Exhibit:
    rows = ([question.text, one.verdict, one.evidence] for question, one in density_verdicts(scores))
    return plain_table("", ["question", "verdict", "evidence"], rows)


def _aside(task: str, name: str, scores: pd.DataFrame) -> Exhibit | None:
    return aside_tables(task, scores[scores["task"] == task]).get(name)


BLOCKS: dict[str, Callable[[pd.DataFrame], Exhibit | None]] = {
    "answers": answers,
    "contaminated": lambda scores: across_datasets(
        "contaminated", scores[scores["task"] == "contaminated"], overview.HELD_OUT
    ),
    "likelihood": partial(_aside, "imputation", "likelihood"),
    "slips": partial(_aside, "contaminated", "slips"),
    "sensitivity": lambda _: sensitivity_table(),
    "pooling": lambda _: coverage_table(pd.read_csv("results/pooling.csv")),
    "headline": overview.headline,
    "tuned": tuned_table,
    "images": overview.images,
    "table-1": overview.table_one,
    "methods": overview.methods,
    "missingness": partial(overview.averages, "missingness"),
    "synthesis": partial(overview.averages, "synthesis"),
    "adbench": lambda scores: across_datasets("adbench", scores[scores["task"] == "adbench"], "cde-r"),
    "imputation": lambda scores: across_datasets(
        "imputation", scores[scores["task"] == "imputation"], "cde-r"
    ),
    "f1-readings": lambda scores: readings_table(CLAIMS[1], scores, "cde"),
    "mae-readings": lambda scores: readings_table(CLAIMS[0], scores, "cde"),
    "density": density_table,
    "density-verdicts": _density_verdicts,
    "order": budget.order_table,
    "mark": budget.mark_table,
    "ablation": overview.ablations,
}


def _block(name: str, results: Path, read: Callable[[Path], pd.DataFrame]) -> str:
    if name == "carried-over":
        text = overview.carried_over(origin_of(results))
        return f"{text}\n" * bool(text)
    if name != "claims" and name not in BLOCKS:
        raise InputError(
            f"a page asks for the block {name}; choose from: carried-over, claims, {', '.join(BLOCKS)}"
        )
    if (scores := read(results)).empty:
        raise InputError(f"a page quotes {results}, which has no scores")
    readings = studies_beside(results).get("readings")
    table = (
        overview.claims(scores, read(readings) if readings else pd.DataFrame())
        if name == "claims"
        else BLOCKS[name](scores)
    )
    # The page has its own heading.
    return markdown(table).partition("\n\n")[2].rstrip("\n") + "\n" if table else ""


def outdated_pages() -> dict[Path, str]:
    """Each page whose blocks are not what the scores give, with its right text."""

    read = cache(read_suite)

    def fresh(found: re.Match[str]) -> str:
        text = _block(found[3], Path("results", found[2]), read) if found[2] else params_reference()
        return found[1] + text + found[4]

    texts = {
        page: page.read_text(encoding="utf-8")
        for page in [*Path().glob("README.md"), *Path().glob("docs/*.md")]
    }
    return {page: new for page, text in texts.items() if (new := BLOCK.sub(fresh, text)) != text}


def quote() -> None:
    """Rewrite each outdated page."""
    for page, text in outdated_pages().items():
        write_text(page, text)
        print(f"Updated {page}")
