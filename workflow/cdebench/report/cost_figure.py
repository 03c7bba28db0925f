"""The figure of a task's quality against its cost."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, NullLocator

from cdebench.report.canvas import colour, panels, save
from cdebench.report.tables import method_label
from cdebench.results.scores import HEADLINE, mean_ranks


def draw_costs(task: str, scores: pd.DataFrame, path: Path) -> bool:
    """Every method that ran on all the task's datasets, best first. False if there are not two."""
    scores = scores[~scores["method"].str.match(r"cde-f\d|truth|classifier")]
    ranks = mean_ranks(scores, HEADLINE[task]).sort_values() if len(scores) else pd.Series()
    if len(ranks) < 2:
        return False
    seconds = scores.groupby("method")["seconds"].mean().clip(lower=0.01)[ranks.index]
    figure, (panel,) = panels(1, 1, (3.9, max(3.0, 0.2 * len(ranks))))
    panel.scatter(seconds, ranks, color=list(map(colour, ranks.index)))
    # The names stand in a list at the right, where they cannot cover one another.
    for place, (method, rank) in zip(np.linspace(0.96, 0.04, len(ranks)), ranks.items(), strict=True):
        line = {"arrowstyle": "-", "color": "0.75", "linewidth": 0.6, "relpos": (0, 0.5)}
        panel.annotate(
            method_label(task, method),
            (seconds[method], rank),
            (1.04, place),
            textcoords="axes fraction",
            va="center",
            arrowprops=line,
        )
    panel.set(title=task, xscale="log", xlabel="CPU seconds a run", ylabel="mean rank (1 is best)")
    # Whole decades, since the labels of a narrow logarithmic axis run into one another.
    decades = np.log10([seconds.min() / 1.2, seconds.max() * 1.2])
    panel.set_xlim(10 ** np.floor(decades[0]), 10 ** np.ceil(decades[1]))
    panel.xaxis.set(minor_locator=NullLocator(), major_formatter=FuncFormatter(lambda value, _: f"{value:g}"))
    panel.invert_yaxis()
    save(figure, path)
    return True
