import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cde import CDE, CDEImputer
from cde.columns.quantile_transform import MOST_KNOTS, QuantileTransform
from example_tables import customers, incomplete


@pytest.fixture(scope="module")
def model():
    return CDEImputer(max_steps=300, members=1).fit(incomplete(customers(1500, 0)))


def test_a_frame_comes_back_with_its_dtypes_and_index_and_good_imputations(model):
    truth = customers(400, 2)
    given = incomplete(truth)
    filled = model.set_output(transform="pandas").transform(given)
    pd.testing.assert_frame_equal(filled.where(given.notna()), given)
    assert (
        filled.isna().sum().to_dict()
        == dict.fromkeys(given, 0) | given[["day", "remark"]].isna().sum().to_dict()
    )
    assert set(filled["plan"]) == {20, 60, 190}
    asked = given["kind"].isna() & given["size"].notna()
    assert (filled["kind"] == truth["kind"])[asked].mean() > 0.9
    assert model.impute(given).shape == given.shape


def test_samples_keep_zeros_codes_dtypes_and_relations(model):
    drawn = model.sample(3000, as_frame=True)
    assert drawn.dtypes.equals(customers(9, 0).dtypes.drop(["day", "remark"]))
    assert (drawn["bonus"] == 0).mean() == pytest.approx(0.8, abs=0.04)
    assert set(drawn["plan"]) == {20, 60, 190}
    assert drawn["size"].corr(drawn["weight"]) == pytest.approx(1 / np.hypot(1, 0.5), abs=0.06)
    assert ((drawn["kind"] == "large") == (drawn["size"] > 0)).mean() > 0.9


def test_intervals_and_draws_follow_the_true_conditional(model):
    truth = customers(2000, 3)
    given = truth.assign(weight=np.nan)
    low, high = (end["weight"] for end in model.impute_interval(given, level=0.8, as_frame=True))
    assert truth["weight"].between(low, high).mean() == pytest.approx(0.8, abs=0.06)
    assert (high - low).median() == pytest.approx(2 * 0.5 * stats.norm.ppf(0.9), rel=0.2)
    first, second = model.impute_draws(given, n=2, as_frame=True)
    pd.testing.assert_frame_equal(first.assign(weight=np.nan), given)
    assert (first["weight"] - truth["size"]).std() == pytest.approx(0.5, rel=0.2)
    assert (first["weight"] - second["weight"]).std() == pytest.approx(0.5 * 2**0.5, rel=0.2)


def test_an_unseen_category_is_unusual_and_no_error(model):
    rows = customers(50, 4)
    assert (model.score_samples(rows.assign(kind="huge")) < model.score_samples(rows)).mean() > 0.9
    assert set(model.impute(rows.assign(kind="huge", size=np.nan), as_frame=True)["kind"]) == {"huge"}


def test_a_saved_model_answers_alike_and_does_not_grow_with_the_rows(model, tmp_path):
    model.save(tmp_path / "m")
    loaded, given = CDE.load(tmp_path / "m"), incomplete(customers(30, 5))
    pd.testing.assert_frame_equal(loaded.impute(given, as_frame=True), model.impute(given, as_frame=True))
    pd.testing.assert_frame_equal(loaded.sample(9, 0, as_frame=True), model.sample(9, 0, as_frame=True))
    assert (
        QuantileTransform.fit(np.random.default_rng(0).lognormal(size=100_000).round(2)).knots.shape[1]
        <= MOST_KNOTS
    )


def test_the_autoencoder_has_no_part_in_an_imputation(plane):
    """The benchmark and `cde impute` rely on it, and save the time."""
    table = np.where(np.random.default_rng(0).random(plane.shape) < 0.1, np.nan, plane)
    with_it, without = CDE(max_steps=20).fit(table), CDE(max_steps=0, cell_steps=20).fit(table)
    assert np.array_equal(with_it.impute(table), without.impute(table))


def test_the_interval_of_a_row_beyond_the_training_range_holds_its_value():
    generator = np.random.default_rng(0)
    size = generator.normal(50, 10, 300)
    model = CDE(max_steps=0, cell_steps=50).fit(np.c_[size, 2 * size + generator.normal(0, 4, 300)])
    sizes = np.array([5.0, 85, 120, 300])
    low, high = (end[:, 1] for end in model.impute_interval(np.c_[sizes, np.full(4, np.nan)]))
    assert ((low >= 0) & (low < 2 * sizes) & (2 * sizes < high)).all()
