import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from cde import CDEDetector, CDEImputer
from example_tables import SMALL, TINY, planted, with_missing


def test_works_in_a_pipeline_under_a_search_and_keeps_names(plane):
    frame = pd.DataFrame(with_missing(plane[:200, :5]), columns=list("abcde"), index=range(1000, 1200))
    pipeline = make_pipeline(CDEImputer(**TINY).set_output(transform="pandas"), LinearRegression())
    search = GridSearchCV(pipeline, {"cdeimputer__rank": [2, 3]}, cv=2).fit(frame, plane[:200, 5])
    filled = search.best_estimator_[0].transform(frame)
    assert search.best_score_ > 0.5
    pd.testing.assert_frame_equal(filled.where(frame.notna()), frame)
    assert filled.notna().all(axis=None)


def test_a_detector_flags_its_contamination_and_the_planted_rows(plane):
    detector = CDEDetector(contamination=0.05, **SMALL | {"max_steps": 200}).fit(plane)
    assert (detector.predict(plane) == -1).sum() == 35
    assert (detector.predict(plane[:20] + [4, 0, 0, -4, 0, 0] * plane.std(0)) == -1).all()


def test_fit_predict_and_predict_find_the_same_tight_cluster():
    X, odd = planted(0.1, rows=200)
    detector = CDEDetector(contamination=0.1, max_steps=180)
    assert np.array_equal(detector.fit_predict(X) == -1, odd)
    assert np.array_equal(detector.predict(X.astype(np.float32)) == -1, odd)


def test_a_detector_flags_its_contamination_of_new_rows_although_it_overfits():
    generator = np.random.default_rng(0)
    X = generator.normal(size=(2300, 5)) @ generator.normal(size=(5, 40)) + generator.normal(size=(2300, 40))
    detector = CDEDetector(contamination=0.1, max_steps=240).fit(X[:300])
    # The quantile of 300 rows has a standard error of 0.017.
    assert np.mean(detector.predict(X[300:]) == -1) == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize(
    ("model", "changed"), [({}, {"rule": "code"}), ({"residual": False}, {"rule": "full", "jacobian": False})]
)
def test_the_threshold_follows_the_rule_also_after_loading(plane, model, changed, tmp_path):
    expected = CDEDetector(**TINY, **model, **changed).fit(X := plane[:100])
    (detector := CDEDetector(**TINY, **model).fit(X)).save(tmp_path / "model.cde")
    assert np.array_equal(detector.with_settings(**changed).training_scores_, expected.training_scores_)
    for one in (detector, CDEDetector.load(tmp_path / "model.cde")):
        assert np.array_equal(
            one.with_settings(**changed).decision_function(X), expected.decision_function(X)
        )
        assert one.offset_ != expected.offset_
