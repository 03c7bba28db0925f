"""The result in a few sentences: one for each of the paper's three uses of CDE, and one for the repair."""

from typing import NamedTuple

import pandas as pd

from cdebench.report.answers import PROVISIONAL, answered
from cdebench.report.means import mean_text, papers_f1
from cdebench.report.tables import partial_count
from cdebench.results.names import IN_THE_PAPER, TUNED
from cdebench.verdicts.claims import Claim, Verdict, claims, repair_questions
from cdebench.verdicts.contrasts import PAPERS_MODEL, Contrast
from cdebench.verdicts.rule import AHEAD, BEHIND, NO, NO_EFFECT, UNKNOWN, YES
from cdebench.verdicts.wording import Standing, listed, measure_name, standings_of, standings_phrase

TOPICS = {"sampling": "Sampling", "imputation": "Imputation", "anomaly": "Anomaly detection"}
# Where a task has several claims, the first of these that any of them gets is the task's answer.
ANSWERS = {
    NO: "the paper's claim does not hold",
    UNKNOWN: "our runs cannot decide the paper's claim",
    NO_EFFECT: "the lead that the paper claims is too small to count",
    YES: "the paper's claim holds",
}
MEASURES = {"imputation": "an MAE", "anomaly": "an F1"}
Judged = list[tuple[Claim, Verdict]]


class Finding(NamedTuple):
    """A task's answer, as a heading, and the sentence that gives its evidence."""

    heading: str
    text: str


def findings(scores: pd.DataFrame) -> list[Finding]:
    """Those of the three that the suite has the runs for."""
    found = []
    for task, topic in TOPICS.items():
        if judged := _judged(scores, task):
            answers = {verdict.verdict for _, verdict in judged}
            answer = next(words for name, words in ANSWERS.items() if name in answers)
            answer += PROVISIONAL * (not all(verdict.is_planned for _, verdict in judged))
            text = _about_images(judged) if task == "sampling" else _about_a_table(judged[0], scores)
            found.append(Finding(f"{topic}: {answer}.", text))
    return found


def repair_finding(scores: pd.DataFrame) -> str:
    """CDE+ beside its control; empty if the suite did not run it."""
    texts = {}
    for question in repair_questions():
        for one in question.judge(scores, PAPERS_MODEL).contrasts:
            for method in filter(None, (one.method, one.baseline)):
                figure = f"{MEASURES[one.planned.task]} of {mean_text(one.rows(method))}"
                texts[method.removesuffix(TUNED), one.planned.task] = figure
    subjects = {"cde-plus": "CDE+", "residual-only": "The same model with only the added term"}
    figures = {name: [text for key, text in texts.items() if key[0] == name] for name in subjects}
    return " ".join(f"{subjects[name]} has {listed(own)}." for name, own in figures.items() if own)


def basis(scores: pd.DataFrame) -> str:
    """What the findings' figures are means of."""
    parts = []
    for task, start in (
        ("imputation", "MAE is in standard deviations, as a geometric"),
        ("anomaly", "F1 is a"),
    ):
        for _, verdict in _judged(scores, task)[:1]:
            rows = verdict.contrasts[0].scores
            sets, copies = rows["dataset"].nunique(), partial_count(rows)
            parts.append(
                f"{start} mean over {sets} dataset{'s' * (sets > 1)}"
                + f" ({copies} of them partial)" * bool(copies)
                + f" and {rows['seed'].nunique()} seeds."
            )
    return " ".join(parts)


def _judged(scores: pd.DataFrame, task: str) -> Judged:
    """The claims that set CDE against the paper's own baselines in `task`."""
    asked = (
        claim
        for claim in claims()
        if claim.planned
        and all(
            one.task == task and one.baselines and set(one.baselines) <= set(IN_THE_PAPER)
            for one in claim.planned.comparisons
        )
    )
    return list(answered(scores, list(asked)))


def _standings(claim: Claim, contrasts: tuple[Contrast, ...]) -> list[Standing]:
    assert claim.planned is not None
    return standings_of(claim.planned.rule, contrasts, len(contrasts))


def _about_images(judged: Judged) -> str:
    planned = [one for claim, verdict in judged for one in _standings(claim, verdict.contrasts)]
    text = f"In image quality, CDE is {standings_phrase(planned)}"
    for claim, verdict in judged:
        other = _standings(claim, verdict.dissent)
        if losses := [one for one in other if one.word == BEHIND and one not in planned]:
            phrase = standings_phrase(losses, places=len({one.place for one in planned}))
            measure = measure_name(verdict.dissent[0].planned.measure)
            text += f", although a second measure, the {measure}, finds it {phrase}"
    return text + "."


def _about_a_table(judged: tuple[Claim, Verdict], scores: pd.DataFrame) -> str:
    claim, verdict = judged
    first = verdict.contrasts[0]
    with_figures = [
        one._replace(baseline=f"{one.baseline} ({mean_text(contrast.rows(str(contrast.baseline)))})")
        for one, contrast in zip(_standings(claim, verdict.contrasts), verdict.contrasts, strict=True)
    ]
    own, against = mean_text(first.rows(first.method)), standings_phrase(with_figures)
    if first.planned.task == "imputation":
        return f"CDE's mean absolute error (MAE) is {own}, which is {against}{_against_median(scores)}."
    theirs = papers_f1(first.datasets).get(PAPERS_MODEL)
    return f"CDE's F1 is {own}{f' (the paper reports {theirs:.3f})' if theirs else ''}, which is {against}."


def _against_median(scores: pd.DataFrame) -> str:
    for question in repair_questions():
        for one in question.judge(scores, PAPERS_MODEL).contrasts:
            if (one.method, one.baseline) == (PAPERS_MODEL, "median"):
                words = "better" if _standings(question, (one,))[0].word == AHEAD else "no better"
                return f", and {words} than filling in each column's median ({mean_text(one.rows('median'))})"
    return ""
