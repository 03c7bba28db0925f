"""A rare category counts for its rarity, and the oddest row comes first."""

import numpy as np
import pytest

from cde import CDE, CDEDetector
from example_tables import parcels

QUICK = {"max_steps": 60, "hidden": [16], "members": 1, "cell_steps": 0, "ascent_steps": 0}


def with_errors(table, town="town 0"):
    table.loc[3, "weight"] *= 5
    table.loc[5, ["town", "country"]] = town, "country 3"
    return table


@pytest.fixture(scope="module")
def detector():
    return CDEDetector(**QUICK | {"max_steps": 180}).fit(with_errors(parcels(0)))


def test_a_wrong_number_and_an_impossible_pair_outrank_a_rare_category(detector):
    for scores in (detector.training_scores_, detector.score_samples(with_errors(parcels(1), "town 2"))):
        assert scores.argmin() == 3
        assert 5 in scores.argsort()[:3]


def test_a_rare_category_costs_its_rarity_and_an_unseen_one_more():
    rows, model = parcels(1)[:20], CDE(**QUICK).fit(parcels(0))
    main, annex, unseen = (model.score_samples(rows.assign(depot=one)) for one in ("main", "annex", "new"))
    share = (parcels(0)["depot"] == "annex").mean()
    assert np.median(main - annex) / model.scorer_.weight == pytest.approx(np.log(1 / share - 1), abs=0.3)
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
    table = with_errors(parcels(0))[["depot", "town", "country"]]
    detector = CDEDetector(**QUICK | {"max_steps": 2}).fit(table)
    assert detector.training_scores_.argmin() == 5
    assert np.isfinite(detector.score_samples(table.mask(np.eye(400, 3, dtype=bool)))).all()


def test_a_table_of_numbers_and_a_model_without_a_scorer_use_the_one_density(plane):
    assert CDE(max_steps=2).fit(plane[:50]).scorer_ is None
    assert CDE(max_steps=2, score_steps=0).fit(parcels(0, 50)).scorer_ is None


def test_a_tenfold_number_outranks_the_rare_pairs_that_real_rows_have_among_many_columns():
    generator = np.random.default_rng(0)
    answers = generator.choice(3, (2000, 8), p=[0.5, 0.3, 0.2])
    follow_ups = (answers + (generator.random(answers.shape) < 0.003)) % 3
    X = np.c_[(19 + generator.gamma(2.2, 7.5, 2000)).round(), answers, follow_ups]
    model = CDE(**QUICK, categories=range(1, 17)).fit(X[:1000])
    X[1000::100, 0] *= 10
    assert np.isin(range(0, 1000, 100), model.score_samples(X[1000:]).argsort()[:12]).sum() >= 9
