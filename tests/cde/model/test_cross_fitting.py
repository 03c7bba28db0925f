import numpy as np

from cde import CDEDetector
from cde.model.ours.residual_density import ResidualModel
from example_tables import TINY


def test_no_row_is_scored_by_a_model_that_learned_from_it(plane, monkeypatch):
    seen, fitted = [], ResidualModel.fitted
    monkeypatch.setattr(ResidualModel, "fitted", lambda X, *rest: seen.append(X[:, 0]) or fitted(X, *rest))
    folds = CDEDetector(**TINY).fit(plane).scorer_.row_hash.folds(plane)
    assert np.bincount(folds).min() > 100
    for fold, rows in enumerate(seen[1:]):
        assert np.array_equal(np.isin(plane[:, 0], rows), folds != fold)


def test_a_row_with_many_copies_is_not_an_outlier(plane):
    X = np.r_[plane[:150], np.repeat(plane[:1, ::-1], 50, axis=0)]
    assert (CDEDetector(contamination=0.15, max_steps=120).fit_predict(X)[150:] == 1).all()
