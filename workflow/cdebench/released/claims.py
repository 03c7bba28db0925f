"""Released rules for the claims. `claims.yaml` has replaced them."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from cdebench.results.names import TUNED
from cdebench.results.scores import KEY
from cdebench.verdicts.claims import NOT_RUN, Verdict, claims
from cdebench.verdicts.majority import by_majority, caveats, leads_of
from cdebench.verdicts.numbers import lead_text, number
from cdebench.verdicts.rule import NO, UNKNOWN, YES

CLAIMS = claims()
# What the count of components in use is tried under, beside `cde` itself.
COUNTED = ("cde-random-start", "cde-larger-rho")
# Image runs may have one seed, so they are compared by a margin instead of a test.
MARGIN = 1.25
IMAGE_MEASURES = {"frechet": "the Fréchet distance", "f1": "precision and recall"}
ON_DIFFERENT_SETS = "Each measure of quality puts a rival ahead, but on a different image set."


def by_tuned(scores: pd.DataFrame, method: str, rivals: Sequence[str]) -> Verdict:
    """Table II's contest, between the tuned methods if the suite tunes the rivals and the paper's model."""
    ran = set(scores.loc[scores["task"] == "anomaly", "method"])
    if not (is_tuned := {name + TUNED for name in ("cde", *rivals)} <= ran):
        judged, note = by_majority(scores, method, ["anomaly"], rivals), " All settings are fixed."
    else:
        own = method + TUNED * (method + TUNED in ran)
        judged = by_majority(scores, own, ["anomaly"], [name + TUNED for name in rivals])
        note = " All are tuned." if own != method else f" The rivals are tuned, and {method} is not."
    return (
        judged if judged == NOT_RUN else replace(judged, evidence=judged.evidence + note, is_tuned=is_tuned)
    )


def with_coverage(scores: pd.DataFrame) -> pd.DataFrame:
    """The images' scores, and for each run the harmonic mean of its precision and recall, as `f1`."""
    images = scores[scores["task"] == "sampling"]
    precision, recall = (images[images["metric"] == name].set_index(KEY) for name in ("precision", "recall"))
    both = 2 * precision["value"] * recall["value"] / (precision["value"] + recall["value"]).clip(lower=1e-12)
    return pd.concat([images, precision.assign(metric="f1", value=both).reset_index()], ignore_index=True)


def _image_means(scores: pd.DataFrame, metric: str, methods: Sequence[str]) -> pd.DataFrame:
    rows = scores[(scores["task"] == "sampling") & (scores["metric"] == metric)]
    return rows.groupby(["dataset", "method"])["value"].mean().unstack().reindex(columns=methods).dropna()


def _agreed(by_measure: dict[str, Verdict], marks: str) -> Verdict:
    """Results from before precision and recall were measured have the Fréchet distance alone."""
    if not (found := {name: one for name, one in by_measure.items() if one != NOT_RUN}):
        return NOT_RUN
    verdicts = tuple(one.verdict for one in found.values())
    evidence = " ".join(f"By {name}, {one.verdict}: {one.evidence}" for name, one in found.items())
    return Verdict(verdicts[0] if len(set(verdicts)) == 1 else UNKNOWN, evidence + marks, measures=verdicts)


def by_margin(scores: pd.DataFrame, method: str, rivals: Sequence[str], holds_below: float) -> Verdict:
    """Whether the images of `method` are good enough beside those of `rivals`, by both measures."""
    scores = with_coverage(scores)
    # For each measure, the image sets on which a rival is ahead by the margin.
    lost: list[set[str]] = []

    def judged(metric: str) -> Verdict:
        if (means := _image_means(scores, metric, [method, *rivals])).empty:
            return NOT_RUN
        errors = means if metric == "frechet" else 1 / means.clip(lower=1e-12)
        ratios = errors[method] / errors.drop(columns=method).min(axis=1)
        worst = ratios.max()
        lost.append(set(ratios.index[ratios > MARGIN]))
        evidence = "; ".join(
            f"{dataset}: " + ", ".join(f"{name} {number(value)}" for name, value in row.items())
            for dataset, row in means.iterrows()
        )
        return Verdict(YES if worst <= holds_below else NO if worst > MARGIN else UNKNOWN, evidence + ".")

    by_measure = {name: judged(metric) for metric, name in IMAGE_MEASURES.items()}
    found = _agreed(by_measure, caveats(scores, ["sampling"], [method, *rivals]))
    if found.verdict == NO and not set.intersection(*lost):
        return replace(found, verdict=UNKNOWN, evidence=f"{found.evidence} {ON_DIFFERENT_SETS}")
    return found


def by_sweep(scores: pd.DataFrame, _: str, larger: str, smaller: str) -> Verdict:
    """Whether the variant `larger` draws better images than `smaller`, by both measures."""
    scores = with_coverage(scores)

    def judged(metric: str) -> Verdict:
        rows = scores[scores["metric"] == metric]
        if (found := by_majority(rows, larger, ["sampling"], [smaller], metric)) == NOT_RUN:
            return found
        lead = next(leads_of(rows, ["sampling"], larger, [smaller], metric))[1][smaller]
        change = lead_text(-lead if metric == "frechet" else lead)
        return Verdict(found.verdict, f"it changes by {change} ({len(lead)} seeds).")

    by_measure = {name: judged(metric) for metric, name in IMAGE_MEASURES.items()}
    return _agreed(by_measure, caveats(scores, ["sampling"], [larger, smaller]))


def by_components(scores: pd.DataFrame, method: str) -> Verdict:
    """Whether `method` uses about as many components as the paper says."""
    counts: dict[str, float] = {}
    for name in (method, *COUNTED * (method == "cde")):
        used, ranks = (_image_means(scores, metric, [name])[name] for metric in ("components", "rank"))
        counts |= {f"{name} on {dataset}": count for dataset, count in used[ranks == 50].items()}
    if (used := pd.Series(counts, dtype=float)).empty:
        return Verdict(UNKNOWN, "No run of this suite has 50 components.")
    evidence = " ".join(f"{name}: {count:.0f} of 50." for name, count in used.items())
    verdict = YES if used.between(20, 40).all() else NO if used.min() > 40 or used.max() < 20 else UNKNOWN
    if not any(name.startswith(COUNTED) for name in counts):
        verdict, evidence = UNKNOWN, evidence + " No other start or ρ was tried."
    return Verdict(verdict, evidence + caveats(scores, ["sampling"], [method]))
