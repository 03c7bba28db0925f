"""The table of a claim's verdicts under other choices."""

import pandas as pd

from cdebench.report.layout import Table, plain_table
from cdebench.report.tables import dataset_labels, marked
from cdebench.results.scores import HEADLINE, dataset_means
from cdebench.verdicts.claims import Claim
from cdebench.verdicts.readings import readings_of


def readings_table(claim: Claim, scores: pd.DataFrame, model: str) -> Table | None:
    """The verdict on `claim` for `model` under each other choice; None if there is none."""
    if not len(scores) or not (found := readings_of(claim, scores, model)):
        return None
    metric, labels = HEADLINE[str(claim.read_in)], dataset_labels(scores[scores["task"] == claim.read_in])
    rows = []
    for name, (verdict, own) in found.items():
        means = dataset_means(own, metric).iloc[:, 0]
        figures = [marked(means[one], own[own["dataset"] == one]) if one in means else "" for one in labels]
        rows.append([name, *figures, verdict.verdict])
    fixed = "Settings are fixed, not tuned. " * (claim.read_in == "anomaly")
    note = fixed + (
        f"Mean {metric} over {own['seed'].nunique()} seeds. "
        "Each verdict is by the claim's rule, on these datasets alone."
    )
    return plain_table(
        f"{claim.text}: other choices for {model}", ["choice", *labels.values(), "verdict"], rows, note
    )
