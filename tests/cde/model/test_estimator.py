import random

import numpy as np
import pytest
import torch
from sklearn.utils.estimator_checks import parametrize_with_checks

from cde import CDE, CDEDetector, CDEImputer
from cde.errors import InputError
from example_tables import SMALL, TINY, customers, incomplete, parcels, with_missing


@parametrize_with_checks([cls(**SMALL | {"max_steps": 4}) for cls in (CDE, CDEImputer, CDEDetector)])
def test_scikit_learns_checks(estimator, check, monkeypatch):
    # Repeating these tiny tables would only take time.
    monkeypatch.setattr("cde.model.ours.masked_imputer.STEADY_ROWS", 1)
    check(estimator)


@pytest.mark.parametrize("residual", [True, False])
def test_a_seed_decides_everything_and_global_generators_are_left_alone(plane, residual):
    def states():
        return torch.get_rng_state().tolist(), repr(np.random.get_state()), random.getstate()  # noqa: NPY002

    def outputs(seed):
        model = CDE(residual=residual, dropout=0.1, random_state=seed, **TINY).fit(plane)
        return np.r_[
            model.score_samples(plane), model.sample(5).ravel(), model.impute(with_missing(plane)).ravel()
        ]

    before = states()
    assert np.array_equal(outputs(3), outputs(3))
    assert not np.array_equal(outputs(3), outputs(None))
    assert states() == before


def test_rebuilds_and_samples_the_data(fitted, plane):
    codes, spread = fitted.encode(plane[600:]), plane.std(0)
    assert 0 <= codes.min() < codes.max() <= 1
    assert np.abs((fitted.decode(codes) - plane[600:]) / spread).mean() < 0.2
    samples = fitted.sample(3000)
    np.testing.assert_allclose(samples.std(0), spread, rtol=0.25)
    np.testing.assert_allclose(np.corrcoef(samples.T), np.corrcoef(plane.T), atol=0.2)


def test_a_rows_results_do_not_depend_on_its_batch(fitted, plane):
    rows = with_missing(plane)
    for method in (fitted.score_samples, fitted.impute):
        alone = np.concatenate([method(rows[at : at + 1]) for at in (0, 1, 2, 511, 699)])
        np.testing.assert_allclose(alone, method(rows)[[0, 1, 2, 511, 699]], rtol=1e-6)


@pytest.mark.parametrize("distance", [1e4, -1e9, 1e300])
def test_a_far_row_gets_a_finite_low_score(fitted, plane, distance):
    (score,) = fitted.score_samples(plane[:1] + distance)
    assert -np.inf < score < fitted.score_samples(plane).min()


def test_learns_from_missing_values_and_imputes_them_well(plane):
    table = with_missing(plane)
    filled, missing = CDE(max_steps=0, cell_steps=200).fit(table).impute(table), np.isnan(table)
    assert np.array_equal(filled[~missing], plane[~missing])
    error, median_error = (
        np.abs((x - plane) / plane.std(0))[missing].mean() for x in (filled, np.median(plane, 0))
    )
    assert error < 0.25 * median_error


AWKWARD = {
    "constant column": lambda x: np.c_[x, np.full(len(x), 7.0)],
    "repeated column": lambda x: np.c_[x, x[:, 0]],
    "three distinct rows": lambda x: np.repeat(x[:3], 40, axis=0),
    "one distinct row": lambda x: np.repeat(x[:1], 40, axis=0),
    "one row": lambda x: x[:1],
    "one column": lambda x: x[:, :1],
    "fewer rows than columns": lambda x: x[:60].reshape(6, 60),
    "a last batch of one": lambda x: x[:285],
    "near 1e9": lambda x: x + 1e9,
    "tiny": lambda x: x * 1e-200,
}


@pytest.mark.parametrize("residual", [True, False])
@pytest.mark.parametrize("kind", AWKWARD)
def test_copes_with_awkward_tables(plane, kind, residual):
    rows = AWKWARD[kind](plane)
    model = CDE(residual=residual, max_steps=12).fit(rows)
    assert np.isfinite(model.score_samples(rows)).all()
    for made in (model.impute(with_missing(rows)), model.sample(20)):
        assert ((rows.min(0) <= made) & (made <= rows.max(0))).all()


def test_an_offset_of_1e9_changes_nothing(plane):
    near, far = (CDE(**SMALL).fit(rows).score_samples(rows) for rows in (plane, plane + 1e9))
    np.testing.assert_allclose(near, far, atol=0.01)


def test_a_change_in_a_constant_column_is_noticed(plane):
    model = CDE(**SMALL).fit(rows := np.c_[plane, np.zeros(len(plane))])
    assert model.score_samples(np.c_[plane[:1], 1.0])[0] < model.score_samples(rows).min()


@pytest.mark.parametrize("cls", [CDE, CDEDetector])
def test_every_estimator_takes_a_frame_under_any_torch_mode(cls):
    frame = incomplete(customers(60, 0))
    expected = cls(**TINY).fit(frame).score_samples(frame)
    torch.set_default_dtype(torch.float64)
    try:
        for mode in (torch.no_grad, torch.inference_mode):
            with mode():
                assert np.array_equal(cls(**TINY).fit(frame).score_samples(frame), expected)
        assert torch.get_default_dtype() == torch.float64
    finally:
        torch.set_default_dtype(torch.float32)


@pytest.mark.parametrize(
    ("method", "given"), [("sample", 3), ("sample_codes", 3), ("impute_draws", np.full((3, 6), np.nan))]
)
def test_each_call_draws_anew_from_a_stream_that_a_fit_restarts(plane, method, given):
    draw = getattr(model := CDE(random_state=3, **TINY).fit(plane[:50]), method)
    calls = np.array([draw(given) for _ in range(3)])
    assert len(np.unique(calls, axis=0)) == 3
    assert np.array_equal(draw(given, random_state=3), calls[0])
    model.fit(plane[:50])
    assert np.array_equal([draw(given) for _ in range(3)], calls)


@pytest.mark.parametrize(
    ("cls", "last_stage"),
    [
        (CDE, "ours.mixed_type_scorer.MixedTypeScorer.fitted"),
        (CDEImputer, "ours.masked_imputer.MaskedImputer.fitted"),
        (CDEDetector, "cross_fitting.CrossFittedScorer.fitted"),
    ],
)
def test_a_refused_or_interrupted_fit_changes_nothing(cls, last_stage, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    model, unfitted = cls(**TINY | {"max_steps": 2}).fit(parcels(0, 30)), cls(**TINY | {"max_steps": 2})
    before, other = dict(vars(model)), parcels(1, 30).drop(columns="town")
    with pytest.raises(InputError, match="infinity"):
        model.fit(other.assign(size=np.inf))
    monkeypatch.setattr(f"cde.model.{last_stage}", interrupt)
    for one in (model, unfitted):
        with pytest.raises(KeyboardInterrupt):
            one.fit(other)
    assert vars(model).keys() == before.keys()
    assert all(value is before[name] for name, value in vars(model).items())
    assert vars(unfitted) == unfitted.get_params()


def test_a_subclass_with_its_own_fit_does_not_adopt_another(plane, tmp_path):
    class Centred(CDE):
        def fit(self, X, y=None):
            self.centre_ = X.mean(0)
            return super().fit(X)

    assert Centred(**TINY).fit(plane[:40]).centre_.shape == (6,)
    with pytest.raises(InputError, match="Centred has its own fit"):
        Centred(**TINY).adopt(tmp_path / "model.cde", plane[:40])
