"""Typed columns: DataFrames, categories, intervals and draws."""

import numpy as np
import pandas as pd
import pytest
import torch
from scipy import stats

from cde import CDE, CDEDetector, CDEImputer
from cde.columns.quantile_transform import MOST_KNOTS, QuantileTransform
from cde.errors import InputError
from cde.model.ours import logistics

TINY = {"hidden": (8,), "rank": 2, "cutoff": 2, "members": 1, "max_steps": 10}


def customers(rows, seed):
    generator = np.random.default_rng(seed)
    size = generator.normal(size=rows)
    columns = {
        "size": size,
        "weight": size + 0.5 * generator.normal(size=rows),
        "bonus": np.where(generator.random(rows) < 0.8, 0, generator.lognormal(8, 1, rows).round()),
        "plan": pd.array(generator.choice([20, 60, 190], rows), dtype="Int64"),
        "kind": np.where(size > 0, "large", "small"),
        "grade": pd.Categorical(generator.choice(list("abc"), rows), list("cbad"), ordered=True),
        "member": pd.array(size > 1, dtype="boolean"),
        "day": pd.date_range("2020-01-01", periods=rows),
        "remark": [f"remark {n}" for n in range(rows)],
    }
    return pd.DataFrame(columns).set_axis(range(500, 500 + rows))


def holed(frame):
    return frame.mask(np.random.default_rng(1).random(frame.shape) < 0.15)


@pytest.fixture(scope="module")
def model():
    return CDEImputer(max_steps=300, members=1).fit(holed(customers(1500, 0)))


def test_a_frame_comes_back_with_its_dtypes_and_index_and_good_fills(model):
    truth = customers(400, 2)
    given = holed(truth)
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
    loaded, given = CDE.load(tmp_path / "m"), holed(customers(30, 5))
    pd.testing.assert_frame_equal(loaded.impute(given, as_frame=True), model.impute(given, as_frame=True))
    pd.testing.assert_frame_equal(loaded.sample(9, as_frame=True), model.sample(9, as_frame=True))
    assert (
        QuantileTransform.fit(np.random.default_rng(0).lognormal(size=100_000).round(2)).knots.shape[1]
        <= MOST_KNOTS
    )


def test_declared_codes_up_to_the_limit():
    codes = np.arange(2002) % 1001 * 7.0
    rows = np.c_[codes, codes / 7]
    with pytest.raises(InputError, match="1,001 categories"):
        CDE(categories=[0], **TINY).fit(rows)
    model = CDE(categories=[0], **TINY).fit(rows[codes > 0])
    assert set(model.sample(200)[:, 0]) | {model.impute([[np.nan, 5]])[0, 0]} <= set(codes)


@pytest.mark.parametrize("cls", [CDE, CDEDetector])
def test_every_estimator_takes_a_frame_under_any_torch_mode(cls):
    frame = holed(customers(60, 0))
    expected = cls(**TINY).fit(frame).score_samples(frame)
    torch.set_default_dtype(torch.float64)
    try:
        for mode in (torch.no_grad, torch.inference_mode):
            with mode():
                assert np.array_equal(cls(**TINY).fit(frame).score_samples(frame), expected)
        assert torch.get_default_dtype() == torch.float64
    finally:
        torch.set_default_dtype(torch.float32)


@pytest.mark.parametrize("seed", [None, 3])
def test_draws_repeat_only_with_a_seed(plane, seed):
    model, holes = CDE(random_state=seed, **TINY).fit(plane), np.full((3, 6), np.nan)
    assert np.array_equal(model.sample(3), model.sample(3)) == (seed is not None)
    assert np.array_equal(model.impute_draws(holes), model.impute_draws(holes)) == (seed is not None)


def test_the_autoencoder_has_no_part_in_a_fill(plane):
    """The benchmark and `cde impute` rely on it, and save the time."""
    table = np.where(np.random.default_rng(0).random(plane.shape) < 0.1, np.nan, plane)
    with_it, without = CDE(max_steps=20).fit(table), CDE(max_steps=0, cell_steps=20).fit(table)
    assert np.array_equal(with_it.impute(table), without.impute(table))


def test_the_line_gives_values_back_and_rises_past_them():
    column = customers(3000, 0)["bonus"].to_numpy()
    line = QuantileTransform.fit(column)
    # Exactly for a repeated value; between the knots, closely.
    np.testing.assert_array_equal(line.value(line.place(column)) == 0, column == 0)
    assert np.median(abs(line.value(line.place(column)) - column)[column > 0] / column[column > 0]) < 0.01
    assert (np.diff(line.place(column.max() * np.array([1, 10, 1e3, 1e5]))) > 0).all()


def test_the_logistic_mixture_is_scipys():
    parts = 0.7 * torch.randn(5, 3, logistics.COMPONENTS, generator=torch.Generator().manual_seed(0)).double()
    weights, shares = parts[:, 0].softmax(1).numpy(), torch.linspace(0.01, 0.99, 5).double()

    def cdf(x):
        return (weights * stats.logistic.cdf(x[:, None], parts[:, 1], parts[:, 2].exp())).sum(1)

    np.testing.assert_allclose(cdf(logistics.quantile(parts, shares)), shares, atol=1e-5)
    found = logistics.log_probability(parts, shares, shares + 0.3).exp()
    np.testing.assert_allclose(found, cdf(shares + 0.3) - cdf(shares))
