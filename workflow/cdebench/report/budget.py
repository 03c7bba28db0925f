"""What four times the training steps would change."""

from itertools import combinations

import numpy as np
import pandas as pd

from cdebench.report.layout import Table, plain_table
from cdebench.report.tables import marked, method_label
from cdebench.results.names import dataset_name
from cdebench.results.scores import HEADLINE, HIGHER_IS_BETTER, KEY, share_of
from cdebench.verdicts.contrasts import variant_scores
from cdebench.verdicts.numbers import difference_text
from cdebench.verdicts.wording import measure_name


def budget_table(scores: pd.DataFrame) -> Table:
    """Each headline number at the usual and at the longer training, and which methods change places."""
    scores = scores[scores["metric"] == scores["task"].map(HEADLINE)]
    longer = variant_scores(scores, "longer")
    rows, swaps = [], []
    for (task, dataset, metric), here in scores.groupby(["task", "dataset", "metric"], sort=False):
        label, means = dataset_name(dataset) + " (partial)" * bool(share_of(here)), {}
        for method, after in longer[longer["dataset"] == dataset].groupby("method", sort=False):
            before, name = here[here["method"] == method], method_label(task, method)
            pairs = before.merge(after, on=KEY)
            change = difference_text((pairs["value_y"] - pairs["value_x"]).dropna())
            figures = (marked(one["value"].mean(), one) for one in (before, after))
            rows.append([f"{label}: {measure_name(metric)}", name, *figures, change])
            means[name] = before["value"].mean(), after["value"].mean()
        order = sorted(means, key=means.__getitem__, reverse=metric in HIGHER_IS_BETTER)
        swaps += [
            f"{second} passes {first} on {label}"
            for first, second in combinations(order, 2)
            if np.prod(np.subtract(means[first], means[second])) < 0
        ]
    notes = [
        f"These are means over {scores['seed'].nunique()} seeds, with fixed settings in anomaly detection.",
        f"With the longer training, {'; '.join(swaps) or 'no two methods change places'}.",
    ]
    header = ["measure", "method", "usual steps", "four times the steps", "change (95% interval)"]
    return plain_table("At four times the training steps", header, rows, *notes)
