"""One seed of one method."""

import numpy as np
import pytest

from cdebench.results.scores import read_csv, scores_csv
from cdebench.running.run import run_seed
from labelled_rows import MATRIX


class Unlikely:
    def __init__(self, fill):
        self.fill = fill

    def fit(self, X):
        pass

    def impute(self, X):
        return np.nan_to_num(X, nan=self.fill)

    def log_likelihood(self, X):
        return np.full(len(X), -np.inf)


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    ("fill", "statuses"), [(0.0, ["ok", "ok", "failed", "failed"]), (1.7e308, ["failed"] * 2)]
)
def test_a_measure_that_is_not_finite_has_failed(fill, statuses):
    run_config = {"maker": Unlikely, "third_party": False, "device": "cpu", "folds": 0}
    run_config |= {"task_module": "cdebench.tasks.imputation", "protocol": {"max_test_rows": None}}
    record = run_seed(run_config, {"fill": fill}, MATRIX, 0, {})[0] | {"seed": 0}
    run = {
        "task": "imputation",
        "dataset": "a",
        "method": "m",
        "data": {"partial": None},
        "records": [record],
    }
    rows = read_csv(scores_csv([run]))
    assert list(rows["status"]) == statuses
    assert (
        list(rows["value"].isna())
        == list(rows["reason"].str.contains("inf|not finite"))
        == [s == "failed" for s in statuses]
    )
