"""`cde-bench pooling`: how often the pooled intervals of multiple imputation hold the true coefficient."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from tqdm import trange

from cde.command.budget import settings_for
from cde.files import write_text
from cde.model.estimator import CDE
from cdebench.report.layout import markdown
from cdebench.report.pooling import METHODS, coverage_table
from cdebench.simulation.rubin import pooled, regression
from cdebench.simulation.surveys import COEFFICIENTS, design, survey

DRAWS = 10
# The studies before this one served to choose the size of the model's uncertainty.
FIRST_STUDY = 108


def _intervals(number: int) -> Iterator[dict[str, Any]]:
    one = survey(number)
    model = CDE(**settings_for("impute", len(one.masked)), random_state=number).fit(one.masked)
    drawn = model.impute_draws(one.masked, DRAWS, number, as_frame=True)
    assert model.masked_imputer_ is not None
    model.masked_imputer_.support = None
    certain = model.impute_draws(one.masked, DRAWS, number, as_frame=True)
    for method, tables in zip(METHODS, (drawn, certain, [one.whole]), strict=True):
        fits = [regression(design(one.kind, t), t["y"].to_numpy(), one.kind == "logistic") for t in tables]
        estimates, variances = map(np.array, zip(*fits, strict=True))
        centres, halves = pooled(estimates, variances, len(one.whole) - len(COEFFICIENTS))
        for term, (error, half) in enumerate(zip(centres - COEFFICIENTS, halves, strict=True)):
            yield {
                "study": number,
                "kind": one.kind,
                "method": method,
                "term": term,
                "error": error,
                "half_width": half,
            }


def pooling(studies: int, output: Path) -> None:
    """Simulate this many `studies`, write their intervals to `output`, and print the coverage."""
    torch.set_num_threads(1)
    found = pd.DataFrame(
        row
        for number in trange(FIRST_STUDY, FIRST_STUDY + studies, desc="studies")
        for row in _intervals(number)
    )
    write_text(output, found.to_csv(index=False, float_format="%.5g", lineterminator="\n"))
    print(markdown(coverage_table(found)), f"Wrote {output}", sep="\n")
