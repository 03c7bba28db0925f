"""Scores of tables with categories: a rare value counts for its rarity, and the oddest row comes first."""

import numpy as np
import pandas as pd
import pytest

from cde import CDE, CDEDetector
from cde.columns.one_hot import is_flag
from cde.model.held_out import HeldOutScorer
from cde.model.ours.tails import Tails
from cde.model.ours.tallies import Tallies
from cdebench.tasks import slips

QUICK = {"max_steps": 60, "hidden": [16], "members": 1, "cell_steps": 0, "ascent_steps": 0}


def parcels(seed, rows=400):
    """A rare depot, and towns that each lie in one country."""
    generator = np.random.default_rng(seed)
    size, town = generator.normal(50, 10, rows), generator.integers(0, 8, rows)
    return pd.DataFrame(
        {
            "size": size,
            "weight": 2 * size + generator.normal(0, 4, rows),
            "depot": np.where(generator.random(rows) < 0.05, "annex", "main"),
            "town": [f"town {one}" for one in town],
            "country": [f"country {one // 2}" for one in town],
        }
    )


def with_slips(table, town="town 0"):
    table.loc[3, "weight"] *= 5
    table.loc[5, ["town", "country"]] = town, "country 3"
    return table


@pytest.fixture(scope="module")
def detector():
    return CDEDetector(**QUICK | {"max_steps": 180}).fit(with_slips(parcels(0)))


def test_a_wrong_number_and_an_impossible_pair_outrank_a_rare_category(detector):
    for scores in (detector.training_scores_, detector.score_samples(with_slips(parcels(1), "town 2"))):
        assert scores.argmin() == 3
        assert 5 in scores.argsort()[:3]


def test_a_rare_category_costs_its_rarity_and_an_unseen_one_more(detector):
    rows = parcels(1)[:20]
    main, annex, unseen = (detector.score_samples(rows.assign(depot=one)) for one in ("main", "annex", "new"))
    share = (parcels(0)["depot"] == "annex").mean()
    assert np.median(main - annex) / detector.scorer_.weight == pytest.approx(np.log(1 / share - 1), abs=0.3)
    assert (unseen < annex).all()


def test_the_scorer_is_saved_and_follows_a_changed_rule(detector, tmp_path):
    rows = parcels(1)[:9].mask(np.eye(9, 5, dtype=bool))
    detector.save(tmp_path / "model.cde")
    np.testing.assert_array_equal(
        CDE.load(tmp_path / "model.cde").score_samples(rows), detector.score_samples(rows)
    )
    by_code = CDE(**QUICK, rule="code").fit(parcels(0)).score_samples(rows)
    np.testing.assert_array_equal(
        CDE(**QUICK).fit(parcels(0)).with_settings(rule="code").score_samples(rows), by_code
    )


def test_a_table_of_categories_alone_is_scored():
    table = with_slips(parcels(0))[["depot", "town", "country"]]
    detector = CDEDetector(**QUICK | {"max_steps": 2}).fit(table)
    assert detector.training_scores_.argmin() == 5
    assert np.isfinite(detector.score_samples(table.mask(np.eye(400, 3, dtype=bool)))).all()


def test_a_table_of_numbers_and_a_model_without_a_scorer_use_the_one_density(plane):
    assert CDE(max_steps=2).fit(plane[:50]).scorer_ is None
    assert CDE(max_steps=2, score_steps=0).fit(parcels(0, 50)).scorer_ is None


def test_altered_rows_are_scored_as_their_originals_were(plane):
    X = np.c_[plane[:90], np.arange(90) % 3, np.arange(90) % 7 == 0]
    scorer = HeldOutScorer(max_steps=12, categories=[6]).fit(X)
    np.testing.assert_allclose(
        scorer.score_as(X[::-1], np.arange(90)[::-1]), scorer.training_scores_[::-1], 1e-5
    )


def test_counts_give_a_chains_own_probabilities():
    generator = np.random.default_rng(0)
    first, given = np.array([0.5, 0.3, 0.2]), np.array([[0.8, 0.2], [0.5, 0.5], [0.15, 0.85]])
    a = generator.choice(3, 20_000, p=first)
    X = np.c_[a, generator.random(len(a)) < given[a, 1]].astype(float)
    every = np.array([[i, j] for i in range(3) for j in range(2)], dtype=float)
    found = np.exp(Tallies.fit(X, np.array([True, True])).score(every))
    np.testing.assert_allclose(found, (first[:, None] * given).ravel(), atol=0.01)


def test_a_tail_is_a_power_laws_own():
    distances = np.random.default_rng(0).pareto(3, 200_000) + 1
    tails = Tails.fit(np.r_[distances, -distances][:, None], np.array([True]))
    # P(distance > d) = d⁻³, and the tail starts where that is 0.02.
    expected = [0, 0, np.log(0.02 / 20.0**-3)]
    assert tails.surprise(np.array([[np.nan], [2.0], [-20.0]])) == pytest.approx(expected, rel=0.03)


def test_flags_are_the_columns_with_two_values():
    X = np.array([[0, 5, 1, 1, np.nan], [1, np.nan, 1, 2, np.nan], [1, -2, 1, 3, np.nan]])
    assert is_flag(X).tolist() == [True, True, False, False, False]


@pytest.mark.parametrize("kind", slips.SLIPS)
def test_a_planted_slip_is_one_cell_of_its_kind(kind):
    frame, generator = parcels(0), np.random.default_rng(0)
    X = frame.apply(lambda cells: cells if cells.dtype == float else pd.factorize(cells)[0]).to_numpy(float)
    table, odd = slips.planted(X, slips.SLIPS[kind](X, (2, 3, 4), generator), generator)
    rows, columns = np.nonzero(table != X)
    assert rows.tolist() == np.flatnonzero(odd).tolist() and len(rows) == 4
    for row, at in zip(rows, columns, strict=True):
        if kind == "tenfold":
            assert table[row, at] == 10 * X[row, at] > X[:, at].max()
        elif kind == "misplaced":
            assert at < 2 and table[row, at] in X[:, at]
        else:
            assert at > 1 and tuple(table[row, 3:]) not in set(map(tuple, X[:, 3:]))
