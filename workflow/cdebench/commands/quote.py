"""`cde-bench quote`: the blocks of the README and the docs that come from `results/`."""

import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from cde.files import write_text
from cdebench.report.claims import judge_claims
from cdebench.report.scores import HEADLINE, read_csv
from cdebench.report.tables import number, overall

BLOCK = re.compile(r"(<!-- from results/([\w-]+): (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
MEASURES = {
    "imputation": ("Table I: mean rank of MAE ↓", "mean rank"),
    "anomaly": ("Table II: mean F1 ↑", "mean"),
    "adbench": ("ADBench, development sets: mean AUROC ↑", "mean"),
    "adbench-imputation": ("ADBench, development sets: imputation MAE, geometric mean ↓", "geometric mean"),
}


def _table(*rows: list[str]) -> str:
    return "".join("| " + " | ".join(row) + " |\n" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]))


def _marked(value: float, rows: pd.DataFrame) -> str:
    failed = rows[rows["status"] == "failed"].drop_duplicates(["dataset", "seed"])
    marks = "†" * bool((rows["status"] == "unconverged").any()) + f" ({len(failed)} failed)" * bool(
        len(failed)
    )
    return number(value) + marks


def _measures(scores: pd.DataFrame) -> dict[str, dict[str, str]]:
    """For each headline measure, each method's figure."""
    found = {}
    for task, here in scores.groupby("task", sort=False):
        here = here[here["metric"] == HEADLINE[task]]
        if task in MEASURES:
            title, kind = MEASURES[task]
            partial = here.loc[here["data"] == "partial", "dataset"].nunique()
            title += f" ({here['dataset'].nunique()} sets" + f", {partial} partial" * bool(partial) + ")"
            values = overall(task, here)[kind].items()
            found[title] = {
                method: _marked(value, here[here["method"] == method]) for method, value in values
            }
        elif task == "sampling":
            for dataset, rows in here.groupby("dataset", sort=False):
                methods = rows[rows["method"] != "truth"].groupby("method", sort=False)
                if {"cde", "cde-r"} & set(methods.groups):
                    found[f"{dataset}: Fréchet distance ↓"] = {
                        m: _marked(r["value"].mean(), r) for m, r in methods
                    }
    return found


def headline(scores: pd.DataFrame) -> str:
    rows = []
    for title, figures in _measures(scores).items():
        others = {method: text for method, text in figures.items() if not method.startswith("cde")}
        best = (max if "↑" in title else min)(others, key=lambda m: float(re.split("[† ]", others[m])[0]))
        rows.append([title, figures.get("cde", ""), figures.get("cde-r", ""), f"{others[best]} ({best})"])
    return _table(["measure", "`cde`", "`cde-r`", "best other method"], *rows)


def methods(scores: pd.DataFrame) -> str:
    measures = _measures(scores)
    names = [name for name in scores["method"].unique() if any(name in one for one in measures.values())]
    return _table(
        ["method", *measures], *([name, *(one.get(name, "") for one in measures.values())] for name in names)
    )


def claims(scores: pd.DataFrame) -> str:
    rows = (
        [claim.text, paper.verdict, ours.verdict if ours else ""]
        for claim, paper, ours in judge_claims(scores)
    )
    return _table(["the paper's claim", "`cde`", "`cde-r`"], *rows)


BLOCKS: dict[str, Callable[[pd.DataFrame], str]] = {
    "headline": headline,
    "methods": methods,
    "claims": claims,
}


def outdated_pages() -> dict[Path, str]:
    """Each page whose blocks are not what the scores give, with its right text."""

    def fresh(found: re.Match[str]) -> str:
        return found[1] + BLOCKS[found[3]](read_csv(Path("results", found[2], "scores.csv"))) + found[4]

    texts = {
        page: page.read_text(encoding="utf-8")
        for page in [*Path().glob("README.md"), *Path().glob("docs/*.md")]
    }
    return {page: new for page, text in texts.items() if (new := BLOCK.sub(fresh, text)) != text}


def quote() -> None:
    for page, text in outdated_pages().items():
        write_text(page, text)
        print(f"Updated {page}")
