"""The table of the multiple-imputation study."""

import pandas as pd

from cdebench.report.layout import Table, plain_table

# The labels of the methods in `pooling.csv`.
METHODS = {
    "impute_draws": "`impute_draws`",
    "without the model's uncertainty": "without the model's uncertainty",
    "no holes": "with no missing values",
}


def coverage_table(found: pd.DataFrame) -> Table:
    """The coverage and width of the intervals in `found`, by kind of study."""

    def row(name: str, part: pd.DataFrame) -> list[str]:
        coverage = (part["error"].abs() <= part["half_width"]).groupby(part["method"]).mean()
        widths = part.pivot(index=["study", "term"], columns="method", values="half_width")
        ours, plain, _ = METHODS
        wider = (widths[ours] / widths[plain]).mean() - 1
        return [
            name,
            str(part["study"].nunique()),
            *(f"{coverage[one]:.3f}" for one in METHODS),
            f"{wider:+.0%}",
        ]

    rows = [
        row(str(kind).replace("holes", "cells missing"), part)
        for kind, part in found.groupby("kind", sort=False)
    ]
    header = ["kind of study", "studies", *METHODS.values(), "width added by the uncertainty"]
    return plain_table("Coverage of pooled 95% intervals", header, [*rows, row("all", found)])
