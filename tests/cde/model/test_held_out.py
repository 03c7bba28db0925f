"""Scoring a table whose anomalies are among the rows that are learned from."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from cde import CDE, CDEDetector
from cde.model.held_out import HeldOutScorer
from cde.model.suspects import suspects


def planted(share, rows=500):
    generator = np.random.default_rng(0)
    X = np.tanh(generator.normal(size=(rows, 3))) @ generator.normal(size=(3, 8))
    X += 0.2 * generator.normal(size=X.shape)
    odd = np.arange(rows) < share * rows
    centre = X.mean(0) + 1.8 * X.std(0) * generator.choice([-1, 1], 8)
    X[odd] = centre + 0.03 * generator.normal(size=(odd.sum(), 8))
    return X, odd


@pytest.mark.parametrize("share", [0.02, 0.05, 0.1])
def test_a_tight_cluster_is_found(share):
    X, odd = planted(share)
    assert roc_auc_score(odd, -HeldOutScorer(max_steps=90).fit(X).training_scores_) > 0.95


def test_no_row_is_scored_by_a_model_that_saw_it(monkeypatch):
    seen, fit = [], CDE.fit
    monkeypatch.setattr(CDE, "fit", lambda model, X: seen.append(set(X[:, 0])) or fit(model, X))
    X, _ = planted(0.05, rows=90)
    scorer = HeldOutScorer(max_steps=3).fit(X)
    keys = scorer._in_units(X)[:, 0]
    assert len(set(keys) & set.union(*seen)) > 60
    assert not any(set(keys[fold.scored]) & rows for fold, rows in zip(scorer.folds_, seen, strict=True))
    assert sum(fold.share * fold.scored for fold in scorer.folds_) == pytest.approx(np.ones(90))
    assert scorer.score_as(X[::-1], np.arange(90)[::-1])[::-1] == pytest.approx(
        scorer.training_scores_, abs=1e-3
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_one_odd_row_of_a_small_wide_table_comes_first(seed):
    generator = np.random.default_rng(seed)
    X = generator.normal(size=(20, 2)) @ generator.normal(size=(2, 25)) + generator.normal(0, 0.3, (20, 25))
    X[11] += generator.choice([-4, 4], 25)
    assert HeldOutScorer(max_steps=300, random_state=seed).fit(X).training_scores_.argmin() == 11


def test_of_groups_that_lie_equally_far_apart_none_is_left_out_of_training():
    generator = np.random.default_rng(0)
    groups = np.arange(800) % 8
    X = 8 * np.c_[np.cos(angles := groups * np.pi / 4), np.sin(angles)] + generator.normal(size=(800, 2))
    assert np.bincount(groups, suspects(X, 0)).max() < 70


def test_the_detector_flags_by_its_training_scores_and_scores_new_rows_as_before():
    X, odd = planted(0.1, rows=200)
    settings = {"max_steps": 60, "cell_steps": 0, "ascent_steps": 0, "members": 1}
    detector = CDEDetector(contamination=0.1, **settings)
    assert np.array_equal(detector.fit_predict(X) == -1, odd)
    assert np.array_equal(detector.score_samples(X), CDE(**settings).fit(X).score_samples(X))


@pytest.mark.parametrize("rows", [2, 9, 10, 11])
def test_tiny_tables_with_holes_copies_and_a_constant_column(rows):
    X = np.random.default_rng(0).normal(size=(rows, 4))
    X[:, 0], X[0, 1] = 1, np.nan
    scores = HeldOutScorer(max_steps=3).fit(np.vstack([X, X[-1]])).training_scores_
    assert np.isfinite(scores).all()
    assert scores[-1] == pytest.approx(scores[-2], abs=1e-3)
