"""The paper's claims, each judged from the scores by a stated rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from cdebench.report.scores import HEADLINE, as_csv, by_seed
from cdebench.report.statistics import LEVEL, holm, paired_p
from cdebench.report.tables import number

HOLDS, FAILS, UNKNOWN = "holds", "does not hold", "can't tell"
# Image runs may have one seed, so they are compared by a margin instead of a test.
MARGIN = 1.25
MAJORITY = (
    "On a dataset, a win is a lead over every rival and a loss is a rival's lead, by paired t-tests at 5% "
    "with Holm's correction over the claim. Holds with wins on more than half of the datasets; "
    "does not hold with losses on at least half."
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


NOT_RUN = Verdict(UNKNOWN, "This suite lacks the runs.")


def comparisons(
    scores: pd.DataFrame, tasks: Sequence[str], method: str, rivals: Sequence[str]
) -> pd.DataFrame:
    """The method's mean lead over each rival on each dataset where all ran, with corrected p-values."""
    rows = []
    for (task, dataset), here in scores[scores["task"].isin(tasks)].groupby(["task", "dataset"], sort=False):
        table = by_seed(here, dataset, HEADLINE[task])
        if {method, *rivals} <= set(table.columns):
            for rival in rivals:
                lead = table[method] - table[rival]
                rows.append((task, _label(here), rival, lead.mean(), lead.count(), paired_p(lead)))
    tests = pd.DataFrame(rows, columns=["task", "dataset", "rival", "lead", "seeds", "p"])
    return tests.assign(p=holm(list(tests["p"])))


def _label(rows: pd.DataFrame) -> str:
    return rows["dataset"].iloc[0] + " (partial)" * (rows["data"].iloc[0] == "partial")


def _caveats(scores: pd.DataFrame, tasks: Sequence[str], methods: Sequence[str]) -> str:
    rows = scores[scores["task"].isin(tasks) & scores["method"].isin(methods)]
    runs = rows.drop_duplicates(["task", "dataset", "method", "seed"])
    counts = runs["status"][runs["status"] != "ok"].value_counts().sort_index()
    return "".join(
        f" {status.capitalize()}: {count} of {len(runs)} runs." for status, count in counts.items()
    )


def by_majority(scores: pd.DataFrame, method: str, tasks: Sequence[str], rivals: Sequence[str]) -> Verdict:
    groups = comparisons(scores, tasks, method, rivals).groupby(["task", "dataset"], sort=False)
    if not groups.ngroups:
        return NOT_RUN
    outcomes: dict[str, list[str]] = {"Wins": [], "Losses": [], "Undecided": []}
    for (_, dataset), tests in groups:
        sure = tests["p"] < LEVEL
        won, lost = (sure & (tests["lead"] > 0)).all(), (sure & (tests["lead"] < 0)).any()
        outcomes["Wins" if won else "Losses" if lost else "Undecided"].append(dataset)
    half = groups.ngroups / 2
    verdict = HOLDS if len(outcomes["Wins"]) > half else FAILS if len(outcomes["Losses"]) >= half else UNKNOWN
    ahead = sum((tests["lead"] > 0).all() for _, tests in groups)
    evidence = " ".join(f"{kind}: {', '.join(names)}." for kind, names in outcomes.items() if names)
    evidence += f" Best mean on {ahead} of {groups.ngroups}."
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
    outcome = by_majority(scores, larger, ["sampling"], [smaller])
    if outcome == NOT_RUN:
        return outcome
    tests = comparisons(scores, ["sampling"], larger, [smaller]).iloc[0]
    change = f"The distance changes by {-tests['lead']:+.1f} (p = {tests['p']:.2g}, {tests['seeds']} seeds)."
    return Verdict(outcome.verdict, change + _caveats(scores, ["sampling"], [larger, smaller]))


def by_components(scores: pd.DataFrame, method: str) -> Verdict:
    used, ranks = (_image_means(scores, metric, [method])[method] for metric in ("components", "rank"))
    used = used[ranks == 50]
    if used.empty:
        return Verdict(UNKNOWN, "No run of this suite has 50 components.")
    evidence = " ".join(f"{dataset}: {count:.0f} of 50." for dataset, count in used.items())
    return Verdict(
        HOLDS if used.between(20, 40).all() else FAILS, evidence + _caveats(scores, ["sampling"], [method])
    )


SWEEP_RULE = "On zeros and eights, {} against {}: a paired t-test of the Fréchet distance at 5%, either way."
CLAIMS = [
    Claim(
        "CDE has the lowest MAE on most sets",
        "The rivals are VAE, Real-NVP, MAF and GF. " + MAJORITY,
        partial(by_majority, tasks=["imputation"], rivals=["vae", "realnvp", "maf", "gf"]),
    ),
    Claim(
        "CDE beats VAE and DAGMM on F1",
        MAJORITY,
        partial(by_majority, tasks=["anomaly"], rivals=["vae", "dagmm"]),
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


def claims_csv(scores: pd.DataFrame) -> str:
    rows = [
        [claim.text, paper.verdict, paper.evidence, ours and ours.verdict, ours and ours.evidence, claim.rule]
        for claim, paper, ours in judge_claims(scores)
    ]
    return as_csv(["claim", "cde", "cde_evidence", "cde-r", "cde-r_evidence", "rule"], rows)
