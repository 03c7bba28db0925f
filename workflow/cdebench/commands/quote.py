"""`cde-bench quote`: the blocks of the README and the docs that come from `results/`."""

import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import pandas as pd

from cde.errors import InputError
from cde.files import write_text
from cdebench.regression.sensitivity import sensitivity_table
from cdebench.report import overview
from cdebench.report.answers import all_intervals, answers, plan_note, repair_table, three_sentences
from cdebench.report.budget import budget_table
from cdebench.report.comparisons import across_datasets
from cdebench.report.controls import components_table, readings_table
from cdebench.report.density import density_table
from cdebench.report.layout import Table, markdown, plain_table
from cdebench.report.paper_tables import paper_tables
from cdebench.report.params import params_reference
from cdebench.report.pooling import coverage_table
from cdebench.report.tables import aside_tables
from cdebench.report.tuned import tuned_table
from cdebench.results.folders import origin_of
from cdebench.results.reading import read_studies, read_suite
from cdebench.verdicts.density import density_verdicts

REPAIR = ("cde", "cde-plus", "residual-only", "gaussian", "knn")
BLOCK = re.compile(r"(<!-- from (?:results/([\w-]+)|the schema): ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _density_verdicts(scores: pd.DataFrame) -> Table:
    rows = ([question.text, one.verdict, one.evidence] for question, one in density_verdicts(scores))
    return plain_table("", ["question", "verdict", "evidence"], rows)


def _aside(task: str, name: str, scores: pd.DataFrame) -> Table | None:
    return aside_tables(task, scores[scores["task"] == task]).get(name)


BLOCKS: dict[str, Callable[[pd.DataFrame], Table | None]] = {
    "claims": overview.claims,
    "repair": repair_table,
    "intervals": all_intervals,
    "contaminated": lambda scores: across_datasets(
        "contaminated", scores[scores["task"] == "contaminated"], overview.HELD_OUT
    ),
    "likelihood": partial(_aside, "imputation", "likelihood"),
    "injected-errors": partial(_aside, "contaminated", "injected-errors"),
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
    "adbench-repair": lambda scores: across_datasets(
        "adbench", scores[(scores["task"] == "adbench") & scores["method"].isin(REPAIR)], "cde-plus"
    ),
    "imputation": lambda scores: across_datasets(
        "imputation", scores[scores["task"] == "imputation"], "cde-r"
    ),
    "readings": readings_table,
    "components": components_table,
    "budget": budget_table,
    "density": density_table,
    "density-verdicts": _density_verdicts,
    "ablation": overview.ablations,
}


def _body(table: Table | None) -> str:
    """Without its title, since the page has its own heading."""
    return markdown(table).partition("\n\n")[2] if table else ""


def _reprint(stem: str, results: Path, scores: pd.DataFrame) -> str:
    return _body(paper_tables(scores, origin_of(results)["data"]).get(stem))


def _summary(results: Path, scores: pd.DataFrame) -> str:
    sentences = three_sentences(scores, read_studies(results))
    return "\n".join("- **{}:**{}".format(*one.split(":", 1)) for one in sentences)


# The blocks that are no single table of the scores.
TEXTS: dict[str, Callable[[Path, pd.DataFrame], str]] = {
    "carried-over": lambda results, _: overview.carried_over(origin_of(results)),
    "plan": lambda results, _: plan_note(results),
    "summary": _summary,
    "answers": lambda results, scores: _body(answers(scores, read_studies(results))),
    "paper-table-1": partial(_reprint, "table-1"),
    "paper-table-2": partial(_reprint, "table-2"),
}


def _block(name: str, results: Path, read: Callable[[Path], pd.DataFrame]) -> str:
    if name not in (names := [*TEXTS, *BLOCKS]):
        raise InputError(f"a page asks for the block {name}; choose from: {', '.join(names)}")
    if (scores := read(results)).empty:
        raise InputError(f"a page quotes {results}, which has no scores")
    text = TEXTS[name](results, scores) if name in TEXTS else _body(BLOCKS[name](scores))
    text = "\n\n".join(filter(None, [text.rstrip(), overview.frozen(results)]))
    return text + "\n" * bool(text)


def outdated_pages(read: Callable[[Path], pd.DataFrame]) -> dict[Path, str]:
    """Each page whose blocks are not what the scores give, with its right text."""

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
    for page, text in outdated_pages(cache(read_suite)).items():
        write_text(page, text)
        print(f"Updated {page}")
