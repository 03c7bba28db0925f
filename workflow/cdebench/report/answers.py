"""The answers to the paper's claims and to our questions about the repair, with their intervals."""

import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from cdebench.provenance.machine import plan_digest
from cdebench.report.layout import Table, plain_table
from cdebench.report.means import mean_text
from cdebench.report.tables import failures, partial_count
from cdebench.results.folders import ORIGIN, task_folders
from cdebench.results.names import TUNED, dataset_name, method_name
from cdebench.verdicts.claims import NOT_RUN, Claim, Studies, Verdict, claims, repair_questions
from cdebench.verdicts.contrasts import PAPERS_MODEL, Contrast
from cdebench.verdicts.wording import (
    baseline_name,
    estimate_text,
    listed,
    margin_text,
    measure_name,
    place_text,
    standing_text,
)

PROVISIONAL = " (provisional)"
INTERVAL_COLUMNS = ["measure", "data", "against", "estimate (95% interval)", "margin", "seeds", "standing"]
INTERVAL_NOTE = "An estimate is the first method's measure minus the second's, or with × their ratio."
NOTES = (
    "K is the highest frequency of the Fourier density, F its number of components, and ρ the weight of the "
    "penalty on its coefficients. The density score is higher where samples lie among many real images, and "
    "the Fréchet distance from real images is better when lower. Two methods are equivalent if the whole 95% "
    "interval of their difference lies within the claim's margin; a claimed lead then has no effect. "
    "A provisional answer is from other seeds or data than the plan names."
)


def answered(scores: pd.DataFrame, asked: list[Claim]) -> Iterator[tuple[Claim, Verdict]]:
    """Those of the `asked` claims that the suite has the runs for, each with its verdict."""
    for claim in asked:
        if (verdict := claim.judge(scores, PAPERS_MODEL)) != NOT_RUN:
            yield claim, verdict


def _figure(contrast: Contrast, method: str, measure: str | None = None) -> str:
    return mean_text(rows) if len(rows := contrast.rows(method, measure)) else ""


def figures_text(verdict: Verdict) -> str:
    """The means behind the `verdict`, in a sentence for each measure and place."""
    groups: dict[tuple[str, tuple[str, ...]], list[Contrast]] = {}
    for one in (*verdict.contrasts, *verdict.dissent):
        groups.setdefault((one.planned.measure, one.datasets), []).append(one)
    return " ".join(map(_sentence, groups.values()))


def _sentence(found: list[Contrast]) -> str:
    first = found[0]
    rows, sets = first.rows(first.method), first.datasets
    copies = partial_count(rows)
    place = f"On {dataset_name(sets[0])}" if len(sets) == 1 else f"Over {len(sets)} datasets"
    start = f"{place}{f' ({copies} partial)' * bool(copies)}, the {measure_name(first.planned.measure)}"
    # A mean over the shared seeds would be a second figure for a method that has more.
    if first.has_more_seeds:
        differences = (
            f"{estimate_text(one)} from {baseline_name(one.planned, one.baseline)}" for one in found
        )
        return f"{start} differs by {listed(list(differences))}, on the {first.planned.seeds} shared seeds."
    others = [
        f"{_figure(one, one.baseline)} for {baseline_name(one.planned, one.baseline)}"
        for one in found
        if one.baseline
    ]
    return f"{start} is {_figure(first, first.method)}{f', against {listed(others)}' * bool(others)}."


def answers(scores: pd.DataFrame, studies: Studies | None = None) -> Table:
    """A row for each claim that the suite has the runs for."""
    rows = (
        [claim.text, verdict.verdict + PROVISIONAL * (not verdict.is_planned), verdict.gist]
        for claim, verdict in answered(scores, claims(studies))
    )
    return plain_table("The paper's claims", ["The paper's claim", "Does it hold?", "Why"], rows)


def intervals_table(claim: Claim, verdict: Verdict) -> Table:
    """Every interval behind the `verdict`, and the measures that the plan shows beside it."""
    assert claim.planned is not None
    rows = []
    for one in verdict.contrasts:
        beside = (
            f"{measure_name(name)} {own} against {_figure(one, one.baseline, name)}"
            for name in one.planned.beside
            if one.baseline and (own := _figure(one, one.method, name))
        )
        rows.append(
            [
                measure_name(one.planned.measure) + " (tuned)" * str(one.baseline).endswith(TUNED),
                place_text(one),
                baseline_name(one.planned, one.baseline),
                _marked_estimate(one),
                margin_text(one.planned),
                one.difference.seeds,
                standing_text(claim.planned.rule, one, len(verdict.contrasts)),
                "; ".join(beside),
            ]
        )
    width = len(INTERVAL_COLUMNS) + any(row[-1] for row in rows)
    header = [*INTERVAL_COLUMNS, "other measures"][:width]
    return plain_table("", header, (row[:width] for row in rows), INTERVAL_NOTE)


def _marked_estimate(contrast: Contrast) -> str:
    rows = pd.concat(map(contrast.rows, filter(None, (contrast.method, contrast.baseline))))
    return estimate_text(contrast) + failures(rows)


def repair_table(scores: pd.DataFrame) -> Table:
    """Each comparison behind our own questions about the repair."""
    rows = [
        [
            measure_name(one.planned.measure),
            method_name(one.method.removesuffix(TUNED)),
            baseline_name(one.planned, one.baseline),
            _marked_estimate(one),
            standing_text("ahead", one, len(verdict.contrasts)) + PROVISIONAL * (not verdict.is_planned),
        ]
        for _, verdict in answered(scores, repair_questions())
        for one in verdict.contrasts
    ]
    copies = partial_count(scores[scores["task"] == "imputation"])
    note = f"The MAE includes {copies} partial datasets." * bool(copies)
    header = ["Measure", "Method", "Against", "Estimate (95% interval)", "The method is"]
    return plain_table("Does one more term repair it?", header, rows, INTERVAL_NOTE, note)


def plan_note(results: Path) -> str:
    """Which of the suite's tasks were trained under the plan as it now is, and which commit fixed it."""
    makers = {
        folder.name: json.loads((folder / ORIGIN).read_text())["made_by"]
        for folder in task_folders(results)
        if (folder / ORIGIN).exists()
    }
    present = plan_digest()
    planned = [task for task, made in makers.items() if {one.get("plan_digest") for one in made} == {present}]
    start = "The plan for the claims, claims.yaml,"
    if not planned:
        return f"{start} has changed since these results were trained."
    start += f" was fixed in {listed(sorted({one['plan'] for task in planned for one in makers[task]}))}"
    if len(planned) == len(makers):
        return f"{start}, before any result was trained."
    tasks = f"{listed(planned)} task{'s' * (len(planned) > 1)}"
    return f"{start}. Only the {tasks} ran after that."
