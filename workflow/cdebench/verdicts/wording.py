"""A claim's rule and its paired differences, in words."""

import math
from collections.abc import Sequence
from itertools import groupby

from cdebench.results.names import TUNED, dataset_name, method_name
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
    "components": "components in use",
    "validation_log_density": "log-likelihood",
}
BASELINES = {
    "vae": "the VAE",
    "truth": "real points",
    "cde-two-stage": "two stages",
    "median": "the median",
    "gaussian": "a single Gaussian",
    "residual-only": "the residual alone",
}
AGAINST = {AHEAD: "ahead of", EQUIVALENT: "equivalent to", BEHIND: "behind", UNDECIDED: "undecided against"}
BESIDE = {AHEAD: "above", EQUIVALENT: "within", BEHIND: "below", UNDECIDED: "neither clearly in nor out of"}
RULES = {
    "ahead": "An interval that lies wholly within the margin is a tie. No if any other lies below 0, "
    "corrected for their number. If all the others lie above 0: yes without a tie, and no effect with one.",
    "as good": "Yes if no interval reaches below minus the margin. No if any lies wholly below that, "
    "corrected for their number.",
    "within": "Yes if every interval lies within the margin. No if any lies wholly outside it, corrected "
    "for their number.",
}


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
    return BASELINES.get(base := baseline.removesuffix(TUNED)) or method_name(base)


def margin_text(planned: Comparison) -> str:
    """A share for a ratio, and otherwise in the measure's units."""
    return f"{planned.margin:.0%}" if planned.scale == "ratio" else f"{planned.margin:g}"


def place_text(contrast: Contrast) -> str:
    """Its dataset, or how many it is the mean of."""
    count = len(contrast.datasets)
    return dataset_name(contrast.datasets[0]) if count == 1 else f"mean of {count} sets"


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


def standing_text(rule: Rule, contrast: Contrast, among: int) -> str:
    """One word. A count is above or below its range, not ahead of it."""
    word = standing(rule, contrast.difference, among)
    return word if contrast.baseline or word == UNDECIDED else BESIDE[word]


def _sets_text(sets: list[str], count: int) -> str:
    return listed(sets) if len(sets) < count else "both sets" if count == 2 else "all sets"


def standings_text(rule: Rule, found: Sequence[Contrast], among: int) -> str:
    """As in "Ahead of DAGMM, equivalent to the VAE." Datasets are named only where they differ."""
    measures = [list(group) for _, group in groupby(found, key=lambda one: one.planned)]
    sentences = []
    for group in measures:
        planned, places = group[0].planned, {one.datasets for one in group}
        parts = []
        for word, phrase in (AGAINST if planned.baselines else BESIDE).items():
            where: dict[str, list[str]] = {}
            for one in group:
                if standing(rule, one.difference, among) == word:
                    where.setdefault(baseline_name(planned, one.baseline), []).append(place_text(one))
            is_everywhere = all(len(sets) == len(places) for sets in where.values())
            names = [
                name + f" on {_sets_text(sets, len(places))}" * (not is_everywhere)
                for name, sets in where.items()
            ]
            parts += [f"{phrase} {listed(names)}"] * bool(names)
        text = f"in {measure_name(planned.measure)}, " * (len(measures) > 1) + "; ".join(parts)
        sentences.append(text[0].upper() + text[1:] + ".")
    return " ".join(sentences)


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
