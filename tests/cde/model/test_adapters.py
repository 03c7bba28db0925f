import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from cde import CDE, CDEDetector, CDEImputer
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


def test_the_detector_flags_by_its_training_scores_and_scores_new_rows_as_before():
    X, odd = planted(0.1, rows=200)
    settings = {"max_steps": 60, "cell_steps": 0, "ascent_steps": 0, "members": 1}
    detector = CDEDetector(contamination=0.1, **settings)
    assert np.array_equal(detector.fit_predict(X) == -1, odd)
    assert np.array_equal(detector.score_samples(X), CDE(**settings).fit(X).score_samples(X))
