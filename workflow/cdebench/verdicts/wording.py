"""A claim's rule and its paired differences, in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cdebench.results.names import SWEEP, TUNED, dataset_name, method_name
from cdebench.verdicts.analysis_plan import Comparison, PlannedClaim, Rule
from cdebench.verdicts.contrasts import Contrast, direction
from cdebench.verdicts.numbers import number
from cdebench.verdicts.rule import AHEAD, BEHIND, EQUIVALENT, UNDECIDED, standing

MEASURES = {
    "mae": "MAE",
    "f1": "F1",
    "frechet": "Fréchet distance",
    "off_manifold": "distance from the surface",
    "energy": "energy distance",
    "components": "count of components",
    "density": "density score",
    "auroc": "AUROC",
    "ap": "average precision",
    "validation_log_density": "log-likelihood",
    "code_log_likelihood": "log-likelihood of the latent code",
}
BASELINES = {
    "vae": "the VAE",
    "truth": "real points",
    "cde-two-stage": "training in two stages",
    "median": "the median",
    "gaussian": "a single Gaussian",
    "residual-only": "the residual alone",
}
NO_BETTER = "no better"
AGAINST = {
    AHEAD: "better than",
    EQUIVALENT: "equivalent to",
    BEHIND: "worse than",
    NO_BETTER: "no better than",
    UNDECIDED: "not clearly different from",
}
BESIDE = {AHEAD: "above", EQUIVALENT: "within", BEHIND: "below", UNDECIDED: "neither clearly in nor out of"}
WORDS = {AHEAD: "better", BEHIND: "worse"}
RULES = {
    "ahead": "An interval that lies wholly within the margin is a tie. No if any other lies below 0, "
    "corrected for their number. If all the others lie above 0: yes without a tie, and no effect with one.",
    "as good": "Yes if no interval reaches below minus the margin. No if any lies wholly below that, "
    "corrected for their number.",
    "within": "Yes if every interval lies within the margin. No if any lies wholly outside it, corrected "
    "for their number.",
}


class Standing(NamedTuple):
    """How a method stands against one baseline, on one dataset or the mean of several."""

    word: str
    baseline: str
    place: str


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def measure_name(measure: str) -> str:
    """For the middle of a sentence."""
    return MEASURES.get(measure, measure)


def baseline_name(planned: Comparison, baseline: str | None) -> str:
    """For the middle of a sentence. With no baseline, the range about the stated figure."""
    if baseline is None:
        assert planned.figure is not None
        return f"{planned.figure - planned.margin:g} to {planned.figure + planned.margin:g}"
    return BASELINES.get(baseline.removesuffix(TUNED)) or subject_name(baseline)


def subject_name(method: str) -> str:
    """The method as the subject of a sentence."""
    return "CDE with " * bool(SWEEP.fullmatch(method)) + method_name(method.removesuffix(TUNED))


def margin_text(planned: Comparison) -> str:
    """A share for a ratio, and otherwise in the measure's units."""
    return f"{planned.margin:.0%}" if planned.scale == "ratio" else f"{planned.margin:g}"


def place_text(contrast: Contrast) -> str:
    """Its dataset, or how many it is the mean of."""
    count = len(contrast.datasets)
    return dataset_name(contrast.datasets[0]) if count == 1 else f"mean of {count} datasets"


def estimate_text(contrast: Contrast) -> str:
    """The method's measure less the baseline's, or over it, with its 95% interval."""
    planned, difference = contrast.planned, contrast.difference
    mean, *ends = (direction(planned) * value for value in (difference.mean, *difference.interval()))
    if math.isnan(mean):
        return "no estimate"
    if planned.scale == "ratio":
        middle, low, high = (f"{math.exp(value):.2f}" for value in (mean, *sorted(ends)))
        middle += "×"
    else:
        middle, low, high = (number(value + (planned.figure or 0)) for value in (mean, *sorted(ends)))
        middle = "+" * (mean > 0 and contrast.baseline is not None) + middle
    return f"{middle} ({low} to {high})" if any(map(math.isfinite, ends)) else f"{middle} (no interval)"


def _word(rule: Rule, contrast: Contrast, among: int) -> str:
    """Gradient ascent starts at the median and must take a step, so losing to it shows only no gain."""
    word = standing(rule, contrast.difference, among)
    return NO_BETTER if (word, contrast.baseline) == (BEHIND, "median") else word


def standing_text(rule: Rule, contrast: Contrast, among: int) -> str:
    """One word. A count is above or below its range, not ahead of it."""
    word = _word(rule, contrast, among)
    return WORDS.get(word, word) if contrast.baseline or word == UNDECIDED else BESIDE[word]


def _sets_text(sets: list[str], count: int) -> str:
    return listed(sets) if len(sets) < count else "both datasets" if count == 2 else "all datasets"


def standings_of(rule: Rule, found: Sequence[Contrast], among: int) -> list[Standing]:
    """Each contrast's standing, as one `among` so many."""
    return [
        Standing(_word(rule, one, among), baseline_name(one.planned, one.baseline), place_text(one))
        for one in found
    ]


def standings_phrase(found: Sequence[Standing], places: int = 0, words: dict[str, str] = AGAINST) -> str:
    """As in "better than DAGMM, but worse than the VAE". Of several `places`, those that differ are named."""
    places, parts = places or len({one.place for one in found}), {}
    for word, phrase in words.items():
        where: dict[str, list[str]] = {}
        for one in found:
            if one.word == word:
                where.setdefault(one.baseline, []).append(one.place)
        is_everywhere = all(len(sets) == places for sets in where.values())
        names = [
            name + f" on {_sets_text(sets, places)}" * (not is_everywhere) for name, sets in where.items()
        ]
        if names:
            parts[word] = f"{phrase} {listed(names)}"
    first, *others = parts.values()
    return ", but ".join(filter(None, [first, ", and ".join(others)]))


def standings_text(rule: Rule, found: Sequence[Contrast], among: int, dissent: Sequence[Contrast]) -> str:
    """One comparison in a sentence, and in another what a second measure makes of it, if that differs."""
    planned, standings = found[0].planned, standings_of(rule, found, among)
    measure = measure_name(planned.measure)
    if not planned.baselines:
        return f"The {measure} is {standings_phrase(standings, words=BESIDE)}."
    text = f"In {measure}, {subject_name(found[0].method)} is {standings_phrase(standings)}."
    if dissent:
        phrase = standings_phrase(standings_of(rule, dissent, len(dissent)))
        text += f" By a second measure, the {measure_name(dissent[0].planned.measure)}, it is {phrase}."
    return text


def rule_text(claim: PlannedClaim) -> str:
    """What is measured, and how the intervals become an answer."""
    parts = (
        f"The {one.scale} in {'tuned ' * one.tuned}{measure_name(one.measure)} against "
        f"{listed([baseline_name(one, name) for name in one.baselines]) or format(one.figure, 'g')}, "
        f"{'averaged over' if one.pooled else 'on each of'} {listed(list(map(dataset_name, one.datasets)))}: "
        f"95% paired t-intervals over {one.seeds} seeds, with a margin of {margin_text(one)}."
        for one in claim.comparisons
    )
    return " ".join([*parts, RULES[claim.rule]])
