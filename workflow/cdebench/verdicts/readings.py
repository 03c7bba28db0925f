"""Whether a verdict stands when one of the paper's open choices is made another way."""

import pandas as pd

from cdebench.settings.schema import VARIED
from cdebench.verdicts.claims import NOT_RUN, Claim, Verdict
from cdebench.verdicts.rule import EQUIVALENT, NO, UNKNOWN, YES

AS_PUBLISHED = "as in the tables"


def under(scores: pd.DataFrame, reading: str) -> pd.DataFrame:
    """The scores with each method that has this variant replaced by it."""
    names = scores["method"].str.partition(VARIED)
    varied = names[2] == reading
    kept = varied | ((names[2] == "") & ~names[0].isin(names[0][varied]))
    return scores.assign(method=names[0])[kept]


def readings_of(claim: Claim, scores: pd.DataFrame, model: str) -> dict[str, tuple[Verdict, pd.DataFrame]]:
    """For each reading of the model, the tables' own first: the verdict, and the model's scores."""
    scores = scores[scores["task"] == claim.read_in]
    if model not in set(scores["method"]):
        return {}
    names = [
        name.partition(VARIED)[2] for name in scores["method"].unique() if name.startswith(model + VARIED)
    ]
    tried = {AS_PUBLISHED: (scores, model)} | ({"loss": (scores, "cde-loss")} if model == "cde" else {})
    tried |= {name: (under(scores, name), model) for name in names}
    judged = {
        name: (claim.judge(rows, one), rows[rows["method"] == one]) for name, (rows, one) in tried.items()
    }
    return {name: pair for name, pair in judged.items() if pair[0] != NOT_RUN}


def survival(claim: Claim, verdict: Verdict, scores: pd.DataFrame, model: str) -> str:
    """What becomes of the claim under other choices of settings; "" if none was run."""
    # The study's settings are fixed, so it says nothing of a verdict between tuned methods.
    found = readings_of(claim, scores, model) if len(scores) and not verdict.is_tuned else {}
    others = [one.verdict for name, (one, _) in found.items() if name != AS_PUBLISHED]
    if not others:
        return ""
    said = {YES: "holds with", NO: "fails with", EQUIVALENT: "is equivalent to", UNKNOWN: "is undecided with"}
    counts = {name: others.count(name) for name in said}
    parts = [
        f"{said[name]} {'all' if count == len(others) else count}" for name, count in counts.items() if count
    ]
    return f"of {len(others)} other choices of settings, the claim {' and '.join(parts)}"
