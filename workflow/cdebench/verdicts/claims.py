"""The paper's claims, each judged from the scores by a stated rule."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from cdebench.results.scores import HEADLINE, KEY, as_csv, by_seed, daggers
from cdebench.verdicts.numbers import lead_text, number
from cdebench.verdicts.statistics import LEVEL, contest, majority

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "can't tell"
TUNED = "-tuned"
# What the count of components in use is tried under, beside `cde` itself.
COUNTED = ("cde-random-start", "cde-larger-rho")
# Image runs may have one seed, so they are compared by a margin instead of a test.
MARGIN = 1.25
MAJORITY = (
    "On a dataset, a win is a lead over every rival, each by a one-sided paired t-test at 5%; a loss is any "
    "rival's lead, with Holm's correction among the rivals. Holds with wins on more than half of the "
    "datasets; does not hold with losses on at least half. Either count must also pass a test across "
    "the datasets at 5%, so that one lucky dataset cannot tip it."
)


@dataclass(frozen=True)
class Verdict:
    """An answer to a claim, and its evidence in words."""

    verdict: str
    evidence: str
    is_tuned: bool = False
    # The datasets won, lost and undecided; or for images, the verdict by each measure.
    tally: tuple[int, ...] = ()
    measures: tuple[str, ...] = ()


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


NOT_RUN = Verdict(UNKNOWN, "This suite lacks the runs.")


def leads_of(
    scores: pd.DataFrame, tasks: Sequence[str], method: str, rivals: Sequence[str], metric: str | None = None
) -> Iterator[tuple[str, dict[str, pd.Series]]]:
    """For each dataset on which all ran: its label, and the method's lead over each rival, seed by seed."""
    wanted = scores["task"].isin(tasks) & scores["method"].isin([method, *rivals])
    for (task, dataset), here in scores[wanted].groupby(["task", "dataset"], sort=False):
        table = by_seed(here, dataset, metric or HEADLINE[task])
        if {method, *rivals} <= set(table.columns):
            label = dataset + " (partial)" * (here["data"].iloc[0] == "partial")
            yield label, {rival: (table[method] - table[rival]).dropna() for rival in rivals}


def _caveats(scores: pd.DataFrame, tasks: Sequence[str], methods: Sequence[str]) -> str:
    rows = scores[scores["task"].isin(tasks) & scores["method"].isin(methods)]
    # A dataset on which one of them did not run is no part of the verdict.
    compared = rows.groupby(["task", "dataset"])["method"].transform("nunique") == len(set(methods))
    runs = rows[compared].drop_duplicates(KEY)
    counts = {"Failed": (runs["status"] == "failed").sum(), "Marked †": daggers(runs).sum()}
    return "".join(f" {kind}: {count} of {len(runs)} runs." for kind, count in counts.items() if count)


def by_majority(
    scores: pd.DataFrame, method: str, tasks: Sequence[str], rivals: Sequence[str], metric: str | None = None
) -> Verdict:
    """Whether `method` beats `rivals` on most datasets of `tasks`."""
    datasets = list(leads_of(scores, tasks, method, rivals, metric))
    if not datasets:
        return NOT_RUN
    outcomes: dict[str, list[str]] = {"Wins": [], "Losses": [], "Undecided": []}
    contests = [contest(list(leads.values())) for _, leads in datasets]
    for (label, _), (win, loss) in zip(datasets, contests, strict=True):
        outcomes["Wins" if win < LEVEL else "Losses" if loss < LEVEL else "Undecided"].append(label)
    verdict = {1: HOLDS, -1: FAILS, 0: UNKNOWN}[majority(contests)]
    ahead = sum(all(lead.mean() > 0 for lead in leads.values()) for _, leads in datasets)
    evidence = " ".join(f"{kind}: {', '.join(names)}." for kind, names in outcomes.items() if names)
    evidence += f" Best mean on {ahead} of {len(datasets)}."
    tally = tuple(map(len, outcomes.values()))
    return Verdict(verdict, evidence + _caveats(scores, tasks, [method, *rivals]), tally=tally)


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


def _agreed(by_measure: dict[str, Verdict], caveats: str) -> Verdict:
    """Results from before precision and recall were measured have the Fréchet distance alone."""
    if not (found := {name: one for name, one in by_measure.items() if one != NOT_RUN}):
        return NOT_RUN
    verdicts = tuple(one.verdict for one in found.values())
    evidence = " ".join(f"By {name}, {one.verdict}: {one.evidence}" for name, one in found.items())
    return Verdict(verdicts[0] if len(set(verdicts)) == 1 else UNKNOWN, evidence + caveats, measures=verdicts)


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
        return Verdict(
            HOLDS if worst <= holds_below else FAILS if worst > MARGIN else UNKNOWN, evidence + "."
        )

    by_measure = {name: judged(metric) for metric, name in IMAGE_MEASURES.items()}
    found = _agreed(by_measure, _caveats(scores, ["sampling"], [method, *rivals]))
    if found.verdict == FAILS and not set.intersection(*lost):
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
    return _agreed(by_measure, _caveats(scores, ["sampling"], [larger, smaller]))


def by_components(scores: pd.DataFrame, method: str) -> Verdict:
    """Whether `method` uses about as many components as the paper says."""
    counts: dict[str, float] = {}
    for name in (method, *COUNTED * (method == "cde")):
        used, ranks = (_image_means(scores, metric, [name])[name] for metric in ("components", "rank"))
        counts |= {f"{name} on {dataset}": count for dataset, count in used[ranks == 50].items()}
    if (used := pd.Series(counts, dtype=float)).empty:
        return Verdict(UNKNOWN, "No run of this suite has 50 components.")
    evidence = " ".join(f"{name}: {count:.0f} of 50." for name, count in used.items())
    verdict = (
        HOLDS if used.between(20, 40).all() else FAILS if used.min() > 40 or used.max() < 20 else UNKNOWN
    )
    if not any(name.startswith(COUNTED) for name in counts):
        verdict, evidence = UNKNOWN, evidence + " No other start or ρ was tried."
    return Verdict(verdict, evidence + _caveats(scores, ["sampling"], [method]))


IMAGE_MEASURES = {"frechet": "the Fréchet distance", "f1": "precision and recall"}
ON_DIFFERENT_SETS = "Each measure of quality puts a rival ahead, but on a different image set."
AGREE = (
    " The harmonic mean of precision and recall is judged in the same way, with higher being better, "
    "and a verdict needs both measures to agree on the same set."
)
SWEEP_RULE = (
    "On zeros and eights, {} against {}: a one-sided paired t-test of the Fréchet distance at 5%." + AGREE
)
CLAIMS = [
    Claim(
        "CDE has the lowest MAE on most sets",
        "The rivals are VAE, Real-NVP, MAF and GF. " + MAJORITY,
        partial(by_majority, tasks=["imputation"], rivals=["vae", "realnvp", "maf", "gf"]),
        read_in="imputation",
    ),
    Claim(
        "CDE beats VAE and DAGMM on F1",
        "All get the same search, which uses some labelled anomalies. " + MAJORITY,
        partial(by_tuned, rivals=["vae", "dagmm"]),
        read_in="anomaly",
    ),
    Claim(
        "Its samples are better than MADE's and GF's",
        f"Holds if on every image set its Fréchet distance is at most {1 / MARGIN:g} of the better rival's; "
        f"does not hold if on any it is over {MARGIN:g} times that." + AGREE,
        partial(by_margin, rivals=["made", "gf"], holds_below=1 / MARGIN),
    ),
    Claim(
        "Its samples match the VAE's",
        f"Holds if on every image set its Fréchet distance is at most {MARGIN:g} times the VAE's." + AGREE,
        partial(by_margin, rivals=["vae"], holds_below=MARGIN),
    ),
    Claim(
        "A larger K improves the samples",
        SWEEP_RULE.format("K = 5", "K = 1, at F = 4"),
        partial(by_sweep, larger="cde-f4-k5", smaller="cde-f4-k1"),
        asked_of_ours=False,
    ),
    Claim(
        "A larger F improves the samples",
        SWEEP_RULE.format("F = 8", "F = 2, at K = 3"),
        partial(by_sweep, larger="cde-f8-k3", smaller="cde-f2-k3"),
        asked_of_ours=False,
    ),
    Claim(
        "About 30 of 50 components are used",
        "The count is the fewest components that hold 99% of λ. Holds if it is from 20 to 40 on every "
        "image set, under each start and ρ tried; does not hold if it is always above, or always below.",
        by_components,
    ),
    Claim(
        "Joint training beats two-stage training",
        "The rival is cde-two-stage, by each task's headline metric, wherever it ran. " + MAJORITY,
        partial(by_majority, tasks=list(HEADLINE), rivals=["cde-two-stage"]),
        asked_of_ours=False,
    ),
]


def verdicts_of(claim: Claim, scores: pd.DataFrame) -> dict[str, Verdict]:
    """On each of our three models of which the claim can be asked."""
    models = ["cde", *["cde-loss"] * bool(claim.read_in), *["cde-r"] * claim.asked_of_ours]
    return {model: claim.judge(scores, model) for model in models}


def claims_csv(scores: pd.DataFrame) -> str:
    """The text of `claims.csv`."""
    rows = []
    for claim in CLAIMS:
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
