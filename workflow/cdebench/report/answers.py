"""The first screen: what replicates in three sentences, and each of the paper's claims with its answer."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from cdebench.provenance.machine import plan_digest
from cdebench.report.layout import Table, plain_table
from cdebench.report.paper_tables import replicated
from cdebench.report.tables import failures, marked
from cdebench.results.folders import ORIGIN, task_folders
from cdebench.results.names import SWEEP, TUNED, dataset_name, method_name
from cdebench.verdicts.claims import DEPENDS, NOT_RUN, Claim, Studies, Verdict, claims, repair_questions
from cdebench.verdicts.contrasts import PAPERS_MODEL, Contrast
from cdebench.verdicts.replication import HIGHER, LOWER, REPLICATES
from cdebench.verdicts.rule import NO, NO_EFFECT, UNKNOWN, YES
from cdebench.verdicts.wording import (
    baseline_name,
    estimate_text,
    listed,
    margin_text,
    measure_name,
    place_text,
    standing_text,
)

PROVISIONAL, MOST_PLACES = " (provisional)", 2
INTERVAL_COLUMNS = ["measure", "data", "against", "estimate (95% interval)", "margin", "seeds", "standing"]
INTERVAL_NOTE = "An estimate is CDE's measure less the baseline's; with ×, it is CDE's over the baseline's."
NOTES = {
    "MAE": "MAE is the mean absolute error, in standard deviations, as a geometric mean over the sets.",
    "density": "Density is higher where samples lie among many real images.",
    "Fréchet": "The Fréchet distance from real images is better when lower.",
    NO_EFFECT: "No effect means that a whole 95% interval lies within the claim's margin.",
    PROVISIONAL: "Provisional: from other seeds or data than the plan names.",
}


def _judged(scores: pd.DataFrame, asked: list[Claim]) -> Iterator[tuple[Claim, Verdict]]:
    for claim in asked:
        if (verdict := claim.judge(scores, PAPERS_MODEL)) != NOT_RUN:
            yield claim, verdict


def _figure(contrast: Contrast, method: str, measure: str | None = None) -> str:
    """The method's mean, over the datasets as the difference is."""
    if (rows := contrast.rows(method, measure)).empty:
        return ""
    means = rows.groupby("dataset")["value"].mean()
    is_ratio = contrast.planned.scale == "ratio" and len(means) > 1
    return marked(np.exp(np.log(means).mean()) if is_ratio else means.mean(), rows, len(means))


def _ours(verdict: Verdict) -> str:
    """For each measure and place, our figure and in brackets its baselines'. Many places give a range."""
    groups: dict[str, dict[tuple[str, ...], list[Contrast]]] = {}
    for one in (*verdict.contrasts, *verdict.dissent):
        groups.setdefault(one.planned.measure, {}).setdefault(one.datasets, []).append(one)
    texts = []
    for measure, places in groups.items():
        if len(places) > MOST_PLACES:
            parts = [_beside_baselines([one for here in places.values() for one in here], "")]
        else:
            parts = [
                _beside_baselines(here, f" on {dataset_name(datasets[0])}" * (len(places) > 1))
                for datasets, here in places.items()
            ]
        texts.append(f"{measure_name(measure)} {', '.join(parts)}")
    return "; ".join(texts)


def _beside_baselines(found: list[Contrast], where: str) -> str:
    def span(method: str) -> str:
        ordered = sorted(found, key=lambda one: one.rows(method)["value"].mean())
        return " to ".join(dict.fromkeys(_figure(one, method) for one in (ordered[0], ordered[-1])))

    method, planned, rows = found[0].method, found[0].planned, found[0].rows(found[0].method)
    baselines = ", ".join(
        f"{baseline_name(planned, baseline).removeprefix('the ')}: {span(baseline)}"
        for baseline in dict.fromkeys(one.baseline for one in found)
        if baseline
    )
    where += f" at {method_name(method)}" * bool(SWEEP.fullmatch(method))
    copies = rows.loc[rows["data"] == "partial", "dataset"].nunique()
    return (
        span(method) + where + f" ({baselines})" * bool(baselines) + f", {copies} sets partial" * bool(copies)
    )


def answers(scores: pd.DataFrame, studies: Studies | None = None) -> Table:
    """A row for each claim that the suite has the runs for."""
    rows = [
        [
            claim.text,
            verdict.verdict + PROVISIONAL * (not verdict.is_planned),
            verdict.gist,
            _ours(verdict),
            claim.planned.paper if claim.planned else "",
        ]
        for claim, verdict in _judged(scores, claims(studies))
    ]
    notes = (note for word, note in NOTES.items() if any(word in text for row in rows for text in row[1:]))
    return plain_table(
        "The paper's claims", ["the paper's claim", "true?", "why", "ours", "the paper's"], rows, *notes
    )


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
                estimate_text(one),
                margin_text(one.planned),
                one.difference.seeds,
                standing_text(claim.planned.rule, one, len(verdict.contrasts)),
                "; ".join(beside),
            ]
        )
    width = len(INTERVAL_COLUMNS) + any(row[-1] for row in rows)
    return plain_table(
        "", [*INTERVAL_COLUMNS, "beside it"][:width], (row[:width] for row in rows), INTERVAL_NOTE
    )


def all_intervals(scores: pd.DataFrame) -> Table:
    """Those of every claim in one table, without the measures beside them."""
    rows = [
        [claim.planned.phrase * (not at), *row[: len(INTERVAL_COLUMNS)]]
        for claim, verdict in _judged(scores, claims())
        for at, row in enumerate(intervals_table(claim, verdict).rows)
        if claim.planned
    ]
    return plain_table("The intervals behind the answers", ["claim", *INTERVAL_COLUMNS], rows, INTERVAL_NOTE)


def repair_table(scores: pd.DataFrame) -> Table:
    """Our own questions about the repair, each with its answer and its intervals."""
    rows = [
        [
            claim.text * (not at),
            (verdict.verdict + PROVISIONAL * (not verdict.is_planned)) * (not at),
            baseline_name(one.planned, one.baseline),
            estimate_text(one) + failures(pd.concat(map(one.rows, (one.method, str(one.baseline))))),
            standing_text("ahead", one, len(verdict.contrasts)),
        ]
        for claim, verdict in _judged(scores, repair_questions())
        for at, one in enumerate(verdict.contrasts)
    ]
    copies = scores.loc[(scores["task"] == "imputation") & (scores["data"] == "partial"), "dataset"].nunique()
    note = (
        "The ratio is of the geometric means of MAE over Table I's sets; below 1, the first method is better."
    )
    note += f" {copies} of the sets are partial copies." * bool(copies)
    header = ["question", "answer", "against", "ratio of errors (95% interval)", "standing"]
    return plain_table("Does one more term repair it?", header, rows, note, NOTES[NO_EFFECT])


def three_sentences(scores: pd.DataFrame, studies: Studies | None = None) -> list[str]:
    """What replicates, what does not, and what could not be tested; none if no run is the planned one."""
    found: dict[str, list[str]] = {name: [] for name in (YES, NO, NO_EFFECT, UNKNOWN, DEPENDS, PROVISIONAL)}
    judged = {claim.text: verdict for claim, verdict in _judged(scores, claims(studies))}
    if not any(verdict.is_planned for verdict in judged.values()):
        return []
    for claim in claims():
        verdict = judged.get(claim.text, NOT_RUN)
        assert claim.planned is not None
        if verdict.verdict.startswith(DEPENDS):
            found[DEPENDS].append(f"{claim.planned.phrase}, which {verdict.verdict}")
        else:
            found[verdict.verdict if verdict.is_planned else PROVISIONAL].append(claim.planned.phrase)
    f1s = replicated(scores).query("metric == 'f1' and is_planned")["answer"]
    for answer, kinds in ((YES, [REPLICATES]), (NO, [HIGHER, LOWER]), (UNKNOWN, [UNKNOWN])):
        if count := f1s.isin(kinds).sum():
            found[answer].append(f"{count} of the {len(f1s)} F1 scores in its Table II")
    missed = found[NO] + [f"{phrase} (no effect)" for phrase in found[NO_EFFECT]]
    untested = [
        "the figures of its Table I, whose unit it does not give",
        "its cross-validated search for settings, which needs a cluster",
        *found[DEPENDS],
        *[f"{listed(found[UNKNOWN])}, which our runs leave undecided"] * bool(found[UNKNOWN]),
        *[f"{len(found[PROVISIONAL])} claim(s) whose planned runs are not yet made"]
        * bool(found[PROVISIONAL]),
    ]
    parts = {
        "What replicates": found[YES],
        "What does not": missed,
        "What could not be tested here": untested,
    }
    return [f"{start}: {'; '.join(phrases) or 'nothing'}." for start, phrases in parts.items()]


def plan_note(results: Path) -> str:
    """Which commit fixed the plan, and which of the suite's tasks were trained under it as it now is."""
    makers = {
        folder.name: json.loads((folder / ORIGIN).read_text())["made_by"]
        for folder in task_folders(results)
        if (folder / ORIGIN).exists()
    }
    commits = sorted({one["plan"] for made in makers.values() for one in made if "plan" in one})
    if not commits:
        return "These results were trained before the plan for the claims, claims.yaml, was fixed."
    digests = {task: {one.get("plan_digest") for one in made} for task, made in makers.items()}
    earlier = [task for task, found in digests.items() if None in found]
    if revised := [task for task, found in digests.items() if found - {plan_digest()}] * (len(commits) > 1):
        tasks = "every task" if len(revised) == len(digests) else listed(revised)
        return (
            f"The plan for the claims, claims.yaml, has versions in {listed(commits)}. These answers follow "
            f"its present text, which was written after some or all results of {tasks} were known."
        )
    text = f"The plan for the claims, claims.yaml, was fixed in {listed(commits)}, before "
    text += (
        f"all results but those of {listed(earlier)} were trained." if earlier else "any result was trained."
    )
    has_changed = set().union(*digests.values()) - {None, plan_digest()}
    return text + " It has changed since, so these are not the planned answers." * bool(has_changed)
