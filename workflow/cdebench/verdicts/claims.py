"""The paper's claims, each judged from the scores as `claims.yaml` plans."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from cdebench.results.names import TUNED
from cdebench.results.scores import KEY, as_csv
from cdebench.verdicts.analysis_plan import AnalysisPlan, Comparison, PlannedClaim, read_plan
from cdebench.verdicts.contrasts import PAPERS_MODEL, Contrast, contrasts, variant_scores
from cdebench.verdicts.rule import NO, NO_EFFECT, UNKNOWN, answer, seeds_to_decide, standing
from cdebench.verdicts.wording import (
    baseline_name,
    estimate_text,
    listed,
    margin_text,
    measure_name,
    place_text,
    rule_text,
    standings_text,
)

UNPLANNED, DEPENDS = "These are not the planned runs.", "depends on "
# The scores of the side studies that are at hand, by name.
Studies = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Verdict:
    """An answer to a claim, and its evidence in words."""

    verdict: str
    evidence: str
    # For a verdict by majority, the datasets won, lost and undecided; or the verdict by each measure.
    counts: tuple[int, ...] = ()
    measures: tuple[str, ...] = ()
    # For a planned claim: its contrasts, their gist, and whether the datasets, seeds and salt are the plan's.
    contrasts: tuple[Contrast, ...] = field(default=(), compare=False)
    # By the first measure that the plan shows beside each comparison, where that disagrees.
    dissent: tuple[Contrast, ...] = field(default=(), compare=False)
    gist: str = ""
    is_planned: bool = False


@dataclass(frozen=True)
class Claim:
    """A claim's text, its rule in words, and the function that applies the rule."""

    text: str
    rule: str
    judge: Callable[[pd.DataFrame, str], Verdict]
    planned: PlannedClaim | None = None

    @property
    def task(self) -> str | None:
        """That of its first comparison."""
        return self.planned.comparisons[0].task if self.planned else None


NOT_RUN = Verdict(UNKNOWN, "This suite lacks the runs.")


def marks_of(runs: pd.DataFrame) -> str:
    """How many of these runs failed, if any did."""
    failed = runs.drop_duplicates(KEY)["status"] == "failed"
    return f" Failed: {failed.sum()} of {len(failed)} runs." * bool(failed.any())


def judge(claim: PlannedClaim, plan: AnalysisPlan, scores: pd.DataFrame, model: str) -> Verdict:
    """The answer to `claim`, with `model` in the place of the paper's."""
    each = [contrasts(planned, scores, model) for planned in claim.comparisons]
    if not (found := [one for group in each for one in group]):
        return NOT_RUN
    differences = [one.difference for one in found]
    dissent = [
        _dissent(claim, planned, group, scores, model)
        for planned, group in zip(claim.comparisons, each, strict=True)
    ]
    verdict = answer(claim.rule, differences)
    gist = " ".join(
        standings_text(claim.rule, group, len(found), other)
        for group, other in zip(each, dissent, strict=True)
        if group
    )
    if lacking := [one for one, group in zip(claim.comparisons, each, strict=True) if not group]:
        verdict = verdict if verdict == NO else UNKNOWN
        gist += f" The runs for {measure_name(lacking[0].measure)} are lacking."
    elif verdict == UNKNOWN:
        gist += _what_would_decide(claim, found)
    elif verdict == NO_EFFECT:
        gist += f" A difference within {margin_text(found[0].planned)} counts as no effect."
    rows = pd.concat([one.rows(name) for one in found for name in (one.method, one.baseline) if name])
    is_planned = (
        not lacking and "salt" in rows and bool(rows["salt"].eq(rows["task"].map(plan.salt_of)).all())
    )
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
    others = tuple(one for group in dissent for one in group)
    return Verdict(
        verdict, evidence, contrasts=tuple(found), dissent=others, gist=gist, is_planned=is_planned
    )


def _dissent(
    claim: PlannedClaim, planned: Comparison, found: list[Contrast], scores: pd.DataFrame, model: str
) -> list[Contrast]:
    """The contrasts by the first measure `beside` the planned one, unless they stand as those `found` do."""
    if not planned.beside:
        return []
    other = contrasts(planned.model_copy(update={"measure": planned.beside[0], "beside": ()}), scores, model)
    first, second = (
        [standing(claim.rule, one.difference, len(group)) for one in group] for group in (found, other)
    )
    return [] if first == second else other


def judge_with_study(
    claim: PlannedClaim, plan: AnalysisPlan, studies: Studies, scores: pd.DataFrame, model: str
) -> Verdict:
    """`judge`, unless the study that the claim depends on gives a no under only some settings."""
    verdict, varied = judge(claim, plan, scores, model), claim.depends_on
    if not varied or not verdict.is_planned or varied.study not in studies:
        return verdict
    study, found = studies[varied.study], {varied.own: verdict}
    for name, value in varied.variants.items():
        found[value] = judge(claim, plan, variant_scores(study, name), model)
    found = {value: one for value, one in found.items() if one.is_planned}
    if len({one.verdict == NO for one in found.values()}) == 1:
        return verdict
    gists = (
        f"With {varied.setting} = {value}, the {measure_name(claim.comparisons[0].measure)} is "
        + listed([f"{estimate_text(each)} on {place_text(each)}" for each in one.contrasts])
        for value, one in found.items()
    )
    gist = ". ".join(gists) + "."
    return replace(verdict, verdict=DEPENDS + varied.setting, gist=gist, evidence=gist)


def _is_planned(contrast: Contrast) -> bool:
    planned, names = contrast.planned, filter(None, (contrast.method, contrast.baseline))
    is_whole = all(len(contrast.rows(name)) == planned.seeds * len(contrast.datasets) for name in names)
    return is_whole and planned.tuned == contrast.method.endswith(TUNED) and contrast.has_planned_data


def _what_would_decide(claim: PlannedClaim, found: list[Contrast]) -> str:
    if any(one.difference.own_failed or one.difference.baseline_failed for one in found):
        return " Some seeds failed, and runs that all finish would be needed to decide it."
    seeds = seeds_to_decide(claim.rule, [one.difference for one in found])
    return f" If these figures held, {seeds} seeds would decide it." if seeds else " It needs more seeds."


def claims(studies: Studies | None = None) -> list[Claim]:
    """The paper's, in the order of `claims.yaml`."""
    plan = read_plan()
    return [
        Claim(one.text, rule_text(one), partial(judge_with_study, one, plan, studies or {}), one)
        for one in plan.claims
    ]


def repair_questions() -> list[Claim]:
    """Ours, in the order of `claims.yaml`."""
    plan = read_plan()
    return [Claim(one.text, rule_text(one), partial(judge, one, plan), one) for one in plan.repair]


def verdicts_of(claim: Claim, scores: pd.DataFrame) -> dict[str, Verdict]:
    """On the paper's model, and on each of ours of which the plan `also` asks it."""
    models = [PAPERS_MODEL, *(claim.planned.also if claim.planned else ())]
    return {model: claim.judge(scores, model) for model in models}


def claims_csv(scores: pd.DataFrame, studies: Studies) -> str:
    """The text of `claims.csv`."""
    models, rows = ("cde", "cde-r", "cde-loss", "cde-plus"), []
    for claim in claims(studies):
        found = {model: (one.verdict, one.evidence) for model, one in verdicts_of(claim, scores).items()}
        answers = [text for model in models for text in found.get(model, ("", ""))]
        rows.append([claim.text, *answers[:4], claim.rule, *answers[4:]])
    columns = [name for model in models for name in (model, f"{model}_evidence")]
    return as_csv(["claim", *columns[:4], "rule", *columns[4:]], rows)
