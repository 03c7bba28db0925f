"""The paper's claims, each judged from the scores as `claims.yaml` plans."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from cdebench.results.names import TUNED
from cdebench.results.scores import KEY, as_csv, daggers
from cdebench.verdicts.analysis_plan import PlannedClaim, read_plan
from cdebench.verdicts.contrasts import PAPERS_MODEL, Contrast, contrasts
from cdebench.verdicts.rule import NO, UNKNOWN, answer, seeds_to_decide
from cdebench.verdicts.wording import (
    baseline_name,
    estimate_text,
    measure_name,
    place_text,
    rule_text,
    standings_text,
)

UNPLANNED = "These are not the planned runs."


@dataclass(frozen=True)
class Verdict:
    """An answer to a claim, and its evidence in words."""

    verdict: str
    evidence: str
    is_tuned: bool = False
    # For a verdict by majority, the datasets won, lost and undecided; or the verdict by each measure.
    counts: tuple[int, ...] = ()
    measures: tuple[str, ...] = ()
    # For a planned claim: its contrasts, their gist, and whether the datasets, seeds and salt are the plan's.
    contrasts: tuple[Contrast, ...] = field(default=(), compare=False)
    gist: str = ""
    is_planned: bool = False


@dataclass(frozen=True)
class Claim:
    """A claim's text, its rule in words, and the function that applies the rule."""

    text: str
    rule: str
    judge: Callable[[pd.DataFrame, str], Verdict]
    # False for the claims that are about variants of the paper's model.
    asked_of_ours: bool = True
    # The task whose readings bear on it. Only such a claim depends on the rule, and is asked of `cde-loss`.
    read_in: str | None = None
    planned: PlannedClaim | None = None


NOT_RUN = Verdict(UNKNOWN, "This suite lacks the runs.")


def marks_of(runs: pd.DataFrame) -> str:
    """How many of these runs failed, or were still gaining at their end."""
    runs = runs.drop_duplicates(KEY)
    counts = {"Failed": (runs["status"] == "failed").sum(), "Marked †": daggers(runs).sum()}
    return "".join(f" {kind}: {count} of {len(runs)} runs." for kind, count in counts.items() if count)


def judge(claim: PlannedClaim, salt: int, scores: pd.DataFrame, model: str) -> Verdict:
    """The answer to `claim`, with `model` in the place of the paper's."""
    each = [contrasts(planned, scores, model) for planned in claim.comparisons]
    if not (found := [one for group in each for one in group]):
        return NOT_RUN
    differences = [one.difference for one in found]
    verdict, gist = answer(claim.rule, differences), standings_text(claim.rule, found, len(found))
    if lacking := [one for one, group in zip(claim.comparisons, each, strict=True) if not group]:
        verdict = verdict if verdict == NO else UNKNOWN
        gist += f" The runs for {measure_name(lacking[0].measure)} are lacking."
    elif verdict == UNKNOWN:
        gist += _what_would_decide(claim, found)
    rows = pd.concat([one.rows(name) for one in found for name in (one.method, one.baseline) if name])
    is_planned = not lacking and "salt" in rows and bool(rows["salt"].eq(salt).all())
    is_planned = is_planned and all(_is_planned(one) for one in found)
    figures = "; ".join(
        f"{measure_name(one.planned.measure)} against {baseline_name(one.planned, one.baseline)}, "
        f"{place_text(one)}, {one.difference.seeds} seeds: {estimate_text(one)}"
        for one in found
    )
    partial_sets = rows.loc[rows["data"] == "partial", "dataset"].unique()
    evidence = f"{gist} {figures[0].upper()}{figures[1:]}.{marks_of(rows)}"
    evidence += f" Partial data: {', '.join(partial_sets)}." * bool(len(partial_sets))
    evidence += f" {UNPLANNED}" * (not is_planned and model == PAPERS_MODEL)
    is_tuned = any(one.baseline and one.baseline.endswith(TUNED) for one in found)
    return Verdict(verdict, evidence, is_tuned, contrasts=tuple(found), gist=gist, is_planned=is_planned)


def _is_planned(contrast: Contrast) -> bool:
    planned, names = contrast.planned, filter(None, (contrast.method, contrast.baseline))
    is_whole = all(len(contrast.rows(name)) == planned.seeds * len(contrast.datasets) for name in names)
    return is_whole and planned.tuned == contrast.method.endswith(TUNED) and contrast.has_planned_data


def _what_would_decide(claim: PlannedClaim, found: list[Contrast]) -> str:
    if any(one.difference.own_failed or one.difference.baseline_failed for one in found):
        return " Some seeds failed, and runs that all finish would be needed to decide it."
    seeds = seeds_to_decide(claim.rule, [one.difference for one in found])
    return f" If these figures held, {seeds} seeds would decide it." if seeds else " It needs more seeds."


def claims() -> list[Claim]:
    """Those of `claims.yaml`, in its order."""
    plan = read_plan()
    return [
        Claim(
            one.text,
            rule_text(one),
            partial(judge, one, plan.salt),
            asked_of_ours="cde-r" in one.also,
            read_in=one.comparisons[0].task if "cde-loss" in one.also else None,
            planned=one,
        )
        for one in plan.claims
    ]


def verdicts_of(claim: Claim, scores: pd.DataFrame) -> dict[str, Verdict]:
    """On each of our three models of which the claim can be asked."""
    models = ["cde", *["cde-loss"] * bool(claim.read_in), *["cde-r"] * claim.asked_of_ours]
    return {model: claim.judge(scores, model) for model in models}


def claims_csv(scores: pd.DataFrame) -> str:
    """The text of `claims.csv`."""
    rows = []
    for claim in claims():
        found = {
            model: (verdict.verdict, verdict.evidence)
            for model, verdict in verdicts_of(claim, scores).items()
        }
        paper, ours, by_loss = (found.get(model, ("", "")) for model in ("cde", "cde-r", "cde-loss"))
        rows.append([claim.text, *paper, *ours, claim.rule, *by_loss])
    columns = [
        "claim",
        "cde",
        "cde_evidence",
        "cde-r",
        "cde-r_evidence",
        "rule",
        "cde-loss",
        "cde-loss_evidence",
    ]
    return as_csv(columns, rows)
