"""Whether the Fourier density earns its place, beside other densities on one frozen code."""

from functools import partial

import pandas as pd

from cdebench.report.claims import MAJORITY, Claim, Verdict, by_majority
from cdebench.report.scores import HEADLINE, summary
from cdebench.report.tables import Table, cell_text, plain_table

FOURIER, MIXTURES, LIKELIHOOD = "code-fourier", ["code-diagonal", "code-full"], "code_log_likelihood"
_judge = partial(by_majority, tasks=list(HEADLINE))
QUESTIONS = [
    Claim(
        "The Fourier density fits held-out codes better than Gaussian mixtures of like size",
        MAJORITY,
        partial(_judge, rivals=MIXTURES, metric=LIKELIHOOD),
    ),
    Claim(
        "It gives better samples and anomaly scores than they do", MAJORITY, partial(_judge, rivals=MIXTURES)
    ),
    Claim(
        "It fits held-out codes better than at rank 1",
        MAJORITY,
        partial(_judge, rivals=["code-rank-1"], metric=LIKELIHOOD),
    ),
]


def density_verdicts(scores: pd.DataFrame) -> list[tuple[Claim, Verdict]]:
    return [(question, question.judge(scores, FOURIER)) for question in QUESTIONS]


def density_table(scores: pd.DataFrame) -> Table:
    scores, rows = scores[scores["density_seconds"].notna()], []
    for (task, dataset), here in scores.groupby(["task", "dataset"], sort=False):
        cells = summary(here)
        for metric in (LIKELIHOOD, HEADLINE[task]):
            rows.append([dataset, metric, *map(cell_text, cells[cells["metric"] == metric].itertuples())])
    seconds = scores.groupby("method", sort=False)["density_seconds"].mean()
    rows.append(["all", "seconds to fit the density", *(f"{one:.1f}" for one in seconds)])
    note = (
        "Mean ± standard deviation over seeds; †n: n seeds' autoencoders were still gaining fast. "
        "The code was trained with a Fourier density, which favours that one. "
        "The ADBench sets are development sets."
    )
    return plain_table(
        "Four densities on one frozen code", ["dataset", "measure", *seconds.index], rows, note
    )
