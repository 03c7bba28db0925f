"""The paper's claims, each judged from the scores by a stated rule."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import partial

import pandas as pd

from cdebench.results.scores import HEADLINE, KEY, as_csv, by_seed, daggers
from cdebench.verdicts.numbers import lead_text, number
from cdebench.verdicts.statistics import LEVEL, contest, majority

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "can't tell"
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
    verdict: str
    evidence: str


@dataclass(frozen=True)
class Claim:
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
    return Verdict(verdict, evidence + _caveats(scores, tasks, [method, *rivals]))


def _image_means(scores: pd.DataFrame, metric: str, methods: Sequence[str]) -> pd.DataFrame:
    rows = scores[(scores["task"] == "sampling") & (scores["metric"] == metric)]
    return rows.groupby(["dataset", "method"])["value"].mean().unstack().reindex(columns=methods).dropna()


def by_margin(scores: pd.DataFrame, method: str, rivals: Sequence[str], holds_below: float) -> Verdict:
    means = _image_means(scores, "frechet", [method, *rivals])
    if means.empty:
        return NOT_RUN
    worst = (means[method] / means[list(rivals)].min(axis=1)).max()
    evidence = " ".join(
        f"{dataset}: " + ", ".join(f"{name} {number(value)}" for name, value in row.items()) + "."
        for dataset, row in means.iterrows()
    )
    verdict = HOLDS if worst <= holds_below else FAILS if worst > MARGIN else UNKNOWN
    return Verdict(verdict, evidence + _caveats(scores, ["sampling"], [method, *rivals]))


def by_sweep(scores: pd.DataFrame, _: str, larger: str, smaller: str) -> Verdict:
    judged = by_majority(scores, larger, ["sampling"], [smaller])
    if judged == NOT_RUN:
        return judged
    lead = next(leads_of(scores, ["sampling"], larger, [smaller]))[1][smaller]
    change = f"The distance changes by {lead_text(-lead)} ({len(lead)} seeds)."
    return Verdict(judged.verdict, change + _caveats(scores, ["sampling"], [larger, smaller]))


def by_components(scores: pd.DataFrame, method: str) -> Verdict:
    used, ranks = (_image_means(scores, metric, [method])[method] for metric in ("components", "rank"))
    used = used[ranks == 50]
    if used.empty:
        return Verdict(UNKNOWN, "No run of this suite has 50 components.")
    evidence = " ".join(f"{dataset}: {count:.0f} of 50." for dataset, count in used.items())
    return Verdict(
        HOLDS if used.between(20, 40).all() else FAILS, evidence + _caveats(scores, ["sampling"], [method])
    )


SWEEP_RULE = "On zeros and eights, {} against {}: a one-sided paired t-test of the Fréchet distance at 5%."
CLAIMS = [
    Claim(
        "CDE has the lowest MAE on most sets",
        "The rivals are VAE, Real-NVP, MAF and GF. " + MAJORITY,
        partial(by_majority, tasks=["imputation"], rivals=["vae", "realnvp", "maf", "gf"]),
        read_in="imputation",
    ),
    Claim(
        "CDE beats VAE and DAGMM on F1",
        MAJORITY,
        partial(by_majority, tasks=["anomaly"], rivals=["vae", "dagmm"]),
        read_in="anomaly",
    ),
    Claim(
        "Its samples are better than MADE's and GF's",
        f"Holds if on every image set its Fréchet distance is at most {1 / MARGIN:g} of the better rival's; "
        f"does not hold if on any it is over {MARGIN:g} times that.",
        partial(by_margin, rivals=["made", "gf"], holds_below=1 / MARGIN),
    ),
    Claim(
        "Its samples match the VAE's",
        f"Holds if on every image set its Fréchet distance is at most {MARGIN:g} times the VAE's.",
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
        "Holds if on every image set the fewest components that hold 99% of λ number from 20 to 40.",
        by_components,
    ),
    Claim(
        "Joint training beats two-stage training",
        "The rival is cde-two-stage, by each task's headline metric, wherever it ran. " + MAJORITY,
        partial(by_majority, tasks=list(HEADLINE), rivals=["cde-two-stage"]),
        asked_of_ours=False,
    ),
]


def judge_claims(scores: pd.DataFrame) -> list[tuple[Claim, Verdict, Verdict | None]]:
    """Each claim with its verdict on `cde`, the paper's model, and on `cde-r`, ours."""
    return [
        (claim, claim.judge(scores, "cde"), claim.judge(scores, "cde-r") if claim.asked_of_ours else None)
        for claim in CLAIMS
    ]


def verdicts_of(claim: Claim, scores: pd.DataFrame) -> dict[str, Verdict]:
    """On each of our three models of which the claim can be asked."""
    models = ["cde", *["cde-loss"] * bool(claim.read_in), *["cde-r"] * claim.asked_of_ours]
    return {model: claim.judge(scores, model) for model in models}


def claims_csv(scores: pd.DataFrame) -> str:
    rows = []
    for claim in CLAIMS:
        found = {model: astuple(verdict) for model, verdict in verdicts_of(claim, scores).items()}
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
