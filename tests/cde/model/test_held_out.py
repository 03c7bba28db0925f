"""Scoring a table whose anomalies are among the rows that are learned from."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from cde import CDE
from cde.model.held_out import HeldOutScorer
from example_tables import planted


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
    assert HeldOutScorer(max_steps=120, random_state=seed).fit(X).training_scores_.argmin() == 11


@pytest.mark.parametrize("rows", [2, 9, 10, 11])
def test_tiny_tables_with_missing_values_copies_and_a_constant_column(rows):
    X = np.random.default_rng(0).normal(size=(rows, 4))
    X[:, 0], X[0, 1] = 1, np.nan
    scores = HeldOutScorer(max_steps=3).fit(np.vstack([X, X[-1]])).training_scores_
    assert np.isfinite(scores).all()
    assert scores[-1] == pytest.approx(scores[-2], abs=1e-3)


def test_altered_rows_are_scored_as_their_originals_were(plane):
    X = np.c_[plane[:90], np.arange(90) % 3, np.arange(90) % 7 == 0]
    scorer = HeldOutScorer(max_steps=12, categories=[6]).fit(X)
    np.testing.assert_allclose(
        scorer.score_as(X[::-1], np.arange(90)[::-1]), scorer.training_scores_[::-1], 1e-5
    )
