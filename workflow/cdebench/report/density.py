"""The table of densities on one frozen code."""

import pandas as pd

from cdebench.report.layout import plain_table
from cdebench.report.tables import Table, cell_text
from cdebench.results.names import dataset_name, method_name
from cdebench.results.scores import HEADLINE, summary
from cdebench.verdicts.density import LIKELIHOOD
from cdebench.verdicts.wording import measure_name


def density_table(scores: pd.DataFrame) -> Table:
    """Each density's measures, on each dataset."""
    scores, rows = scores[scores["density_seconds"].notna()], []
    for (task, dataset), here in scores.groupby(["task", "dataset"], sort=False):
        cells = summary(here)
        for metric in (LIKELIHOOD, HEADLINE[task]):
            figures = map(cell_text, cells[cells["metric"] == metric].itertuples())
            rows.append([dataset_name(dataset), measure_name(metric), *figures])
    seconds = scores.groupby("method", sort=False)["density_seconds"].mean()
    rows.append(["all", "seconds to fit the density", *(f"{one:.1f}" for one in seconds)])
    sizes = scores.groupby("method", sort=False)["parameters"].median()
    rows.append(["all", "its parameters, median", *(f"{one:,.0f}" for one in sizes)])
    note = (
        "Mean ± standard deviation over seeds. "
        "The code was trained with a Fourier density, which favours that one. "
        "The ADBench sets are development sets."
    )
    return plain_table(
        "Densities on one frozen code", ["dataset", "measure", *map(method_name, seconds.index)], rows, note
    )
