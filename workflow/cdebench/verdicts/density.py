"""Whether the Fourier density earns its place, beside other densities on one frozen code."""

from functools import partial

import pandas as pd

from cdebench.results.scores import HEADLINE
from cdebench.verdicts.claims import Claim, Verdict
from cdebench.verdicts.majority import MAJORITY, by_majority

FOURIER, MIXTURES, LIKELIHOOD = "code-fourier", ["code-diagonal", "code-full"], "code_log_likelihood"
EQUAL_RANK = "code-diagonal-equal-rank"
_judge = partial(by_majority, tasks=list(HEADLINE))
QUESTIONS = [
    Claim(
        "The Fourier density fits held-out codes better than Gaussian mixtures with as many parameters",
        MAJORITY,
        partial(_judge, baselines=MIXTURES, metric=LIKELIHOOD),
    ),
    Claim(
        "It gives better samples and anomaly scores than they do",
        MAJORITY,
        partial(_judge, baselines=MIXTURES),
    ),
    Claim(
        "It fits held-out codes better than as many diagonal Gaussians as its rank",
        MAJORITY,
        partial(_judge, baselines=[EQUAL_RANK], metric=LIKELIHOOD),
    ),
    Claim(
        "It gives better samples and anomaly scores than those",
        MAJORITY,
        partial(_judge, baselines=[EQUAL_RANK]),
    ),
    Claim(
        "It fits held-out codes better than at rank 1",
        MAJORITY,
        partial(_judge, baselines=["code-rank-1"], metric=LIKELIHOOD),
    ),
]


def density_verdicts(scores: pd.DataFrame) -> list[tuple[Claim, Verdict]]:
    """Each question, with its verdict from `scores`."""
    return [(question, question.judge(scores, FOURIER)) for question in QUESTIONS]
