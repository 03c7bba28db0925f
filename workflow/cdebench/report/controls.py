"""The tables of the studies that control for our reading of the paper, and for the penalty ρ."""

import pandas as pd

from cdebench.report.layout import Table, plain_table
from cdebench.report.tables import cell_text
from cdebench.results.names import TUNED, dataset_name, method_name
from cdebench.results.scores import HEADLINE, summary
from cdebench.settings.schema import VARIED
from cdebench.verdicts.wording import measure_name


def _by_method(title: str, scores: pd.DataFrame, note: str) -> Table:
    """A row for each method, and a column for each dataset and metric."""
    cells: dict[str, dict[str, str]] = {}
    for row in summary(scores).itertuples():
        column = f"{dataset_name(row.dataset)}{' (partial)' * bool(row.share)}: {measure_name(row.metric)}"
        cells.setdefault(column, {})[method_name(row.method)] = cell_text(row)
    table = pd.DataFrame(cells).fillna("")
    seeds = f"Mean ± standard deviation over {scores['seed'].nunique()} seeds."
    return plain_table(
        title, ["method", *table.columns], table.reset_index().to_numpy().tolist(), seeds, note
    )


def readings_table(scores: pd.DataFrame) -> Table:
    """The paper read literally, beside our reading and a control that learns nothing."""
    scores = scores[scores["metric"] == scores["task"].map(HEADLINE)]
    methods = scores["method"].str.removesuffix(TUNED).replace("cde-f4-k3", "cde")
    note = (
        "F1 is better when higher, and the other two when lower. CDE's figures differ from the main tables', "
        "since the study has fewer seeds, and on Thyroid other splits and a search over the scaling."
    )
    return _by_method("The paper read literally", scores.assign(method=methods), note)


def components_table(scores: pd.DataFrame) -> Table:
    """How many components each ρ leaves in use, and what that costs in likelihood."""
    note = (
        "The components in use are the fewest of the 50 that hold 99% of the weight. "
        "The log-likelihood is that of the validation images' latent codes."
    )
    variants = scores["method"].str.partition(VARIED + "rho-")[2]
    scores = scores.assign(method="ρ = " + variants.replace("", "0"))
    shown = scores[scores["metric"].isin(["components", "validation_log_density"])]
    return _by_method("The components in use under each penalty ρ", shown, note)
