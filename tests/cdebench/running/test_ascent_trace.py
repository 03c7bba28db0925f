"""The curves behind the figure of gradient ascent."""

import json

import numpy as np
import pandas as pd
import pytest

from cde import CDE
from cdebench.datasets.matrix import Matrix
from cdebench.results.reading import read_task
from cdebench.running.ascent_trace import COLUMNS, seed_rows
from cdebench.tasks import imputation
from cdebench.tasks.trial import Trial
from projects import ROOT


def test_the_curves_are_what_the_estimator_itself_imputes_and_scores(plane):
    model = CDE(residual=False, latent_dim=2, hidden=[16], max_steps=60, ascent_steps=4, rule="full")
    trial = Trial(Matrix(plane.astype(np.float32)), model, 0, {"max_test_rows": 40})
    outcome = imputation.run(trial)
    rows = pd.DataFrame(seed_rows(model, trial, 0, with_objectives=True), columns=COLUMNS)
    errors = rows[rows["curve"] == "error"].set_index(["method", "start", "at"])["value"]
    assert errors["cde-plus", "median", 4] == pytest.approx(outcome.metrics["mae"], rel=1e-4)
    assert errors["cde", "truth", 0] == pytest.approx(0, abs=1e-4)
    # At the true value, an objective is the score of one of the test rows.
    for method, rule in (("cde", "density"), ("cde-plus", "full")):
        along = rows[(rows["curve"] == "objective") & (rows["method"] == method)]
        scores = model.with_settings(rule=rule).score_samples(outcome.seen().truth)
        assert np.abs(scores - np.interp(0, along["at"], along["value"])).min() < 0.02


@pytest.mark.parametrize("suite", ["demo", "standard"])
def test_a_published_figure_passes_through_the_published_errors(suite):
    (path,) = (folder := ROOT / "results" / suite / "imputation").glob("panels/*.ascent.csv")
    errors = pd.read_csv(path).query("curve == 'error' and start == 'median'")
    scores = read_task(folder).query("metric == 'mae'")
    scores = scores[scores["dataset"] == path.name.split(".")[0]]
    curves = errors.set_index(["method", "seed", "at"])["value"]
    assert {"cde", "cde-plus", "median"} <= set(scores["method"])
    for row in scores[scores["method"].isin(["cde", "cde-plus"])].itertuples():
        steps = json.loads(getattr(row, "chosen", "{}")).get("ascent_steps", 30)
        assert curves[row.method, row.seed, steps] == pytest.approx(row.value, rel=0.005)
    for row in scores[scores["method"] == "median"].itertuples():
        assert curves["cde", row.seed, 0] == pytest.approx(row.value, rel=0.02)
