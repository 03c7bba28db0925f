"""`cde-bench quote`: the blocks of the README and the docs that come from `results/`."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from cde.errors import InputError
from cde.files import write_text
from cdebench.regression.sensitivity import sensitivity_table
from cdebench.report import overview
from cdebench.report.answers import answers, plan_note, repair_table
from cdebench.report.compact_tables import compact_table
from cdebench.report.comparisons import across_datasets
from cdebench.report.controls import readings_table
from cdebench.report.findings import basis, findings, repair_finding
from cdebench.report.layout import Table, markdown
from cdebench.report.paper_tables import replication_counts
from cdebench.report.params import params_reference
from cdebench.report.pooling import coverage_table
from cdebench.report.tuned import tuning_summary
from cdebench.results.folders import origin_of
from cdebench.results.reading import read_studies, read_suite

REPAIR = ("cde", "cde-plus", "residual-only", "gaussian", "knn")
BLOCK = re.compile(r"(<!-- from (?:results/([\w-]+)|the schema): ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _summary(scores: pd.DataFrame) -> str:
    return "\n".join(f"- **{one.heading}** {one.text}" for one in findings(scores))


def _contest(task: str, method: str, scores: pd.DataFrame, among: Sequence[str] = ()) -> Table | None:
    rows = scores[scores["task"] == task]
    return across_datasets(task, rows[rows["method"].isin(among)] if among else rows, method)


# Each block's table or text, from the suite's folder and its scores.
BLOCKS: dict[str, Callable[[Path, pd.DataFrame], Table | str | None]] = {
    "summary": lambda _, scores: _summary(scores),
    "repair-summary": lambda _, scores: repair_finding(scores),
    "basis": lambda _, scores: basis(scores),
    "table-1": lambda _, scores: compact_table("imputation", scores),
    "table-2": lambda _, scores: compact_table("anomaly", scores),
    "answers": lambda results, scores: answers(scores, read_studies(results)),
    "replication": lambda _, scores: replication_counts(scores),
    "repair": lambda _, scores: repair_table(scores),
    "adbench-repair": lambda _, scores: _contest("adbench", "cde-plus", scores, REPAIR),
    "tuning": lambda _, scores: tuning_summary(scores),
    "images": lambda _, scores: overview.images(scores),
    "readings": lambda _, scores: readings_table(scores),
    "headline": lambda _, scores: overview.headline(scores),
    "pooling": lambda *_: coverage_table(pd.read_csv("results/pooling.csv")),
    "sensitivity": lambda *_: sensitivity_table(),
    "plan": lambda results, _: plan_note(results),
    "carried-over": lambda results, _: overview.carried_over(origin_of(results)),
    "costs": lambda _, scores: overview.costs(scores),
}


def _block(name: str, results: Path, read: Callable[[Path], pd.DataFrame]) -> str:
    if name not in BLOCKS:
        raise InputError(f"a page asks for the block {name}; choose from: {', '.join(BLOCKS)}")
    if (scores := read(results)).empty:
        raise InputError(f"a page quotes {results}, which has no scores")
    found = BLOCKS[name](results, scores) or ""
    # A table goes without its title, since the page has its own heading.
    text = markdown(found).partition("\n\n")[2] if isinstance(found, Table) else found
    text = "\n\n".join(filter(None, [text.rstrip(), overview.frozen(results)]))
    return text + "\n" * bool(text)


def outdated_pages(read: Callable[[Path], pd.DataFrame]) -> dict[Path, str]:
    """Each page whose blocks are not what the scores give, with its right text."""

    def fresh(found: re.Match[str]) -> str:
        text = _block(found[3], Path("results", found[2]), read) if found[2] else params_reference()
        return found[1] + text + found[4]

    texts = {
        page: page.read_text(encoding="utf-8")
        for page in [*Path().glob("README.md"), *Path().glob("docs/**/*.md")]
    }
    return {page: new for page, text in texts.items() if (new := BLOCK.sub(fresh, text)) != text}


def quote() -> None:
    """Rewrite each outdated page."""
    for page, text in outdated_pages(cache(read_suite)).items():
        write_text(page, text)
        print(f"Updated {page}")
