import json
import random

import numpy as np
import pandas as pd
import pytest
import torch
from safetensors import safe_open
from safetensors.numpy import load_file, save_file
from scipy import stats
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from baselines.gaussian import Gaussian
from cde import CDE, CDEDetector, CDEImputer
from cde.errors import InputError
from cde.model import paper
from cde.model.ours.linear import LinearGuess
from cde.model.ours.residual import DEGREES_OF_FREEDOM, Residual

SMALL = {"hidden": (16,), "rank": 3, "cutoff": 3, "members": 1, "max_steps": 30}


@pytest.fixture(scope="module", params=[True, False], ids=["cde-r", "cde"])
def fitted(request, plane):
    return CDE(residual=request.param, latent_dim=2, hidden=(32, 32), rank=10, max_steps=450).fit(plane[:600])


def with_holes(rows, share=0.15):
    return np.where(np.random.default_rng(1).random(rows.shape) < share, np.nan, rows)


@parametrize_with_checks(
    [cls(**SMALL | {"max_steps": 4}) for cls in (CDE, CDEImputer, CDEDetector)],
    expected_failed_checks=lambda _: {
        "check_outliers_fit_predict": "it scores out of fold, and predict does not"
    },
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("residual", [True, False])
def test_a_seed_decides_everything_and_global_generators_are_left_alone(plane, residual):
    def states():
        return torch.get_rng_state().tolist(), repr(np.random.get_state()), random.getstate()  # noqa: NPY002

    def outputs(seed):
        model = CDE(residual=residual, dropout=0.1, random_state=seed, **SMALL).fit(plane)
        return np.r_[
            model.score_samples(plane), model.sample(5).ravel(), model.impute(with_holes(plane)).ravel()
        ]

    before = states()
    assert np.array_equal(outputs(3), outputs(3))
    assert not np.array_equal(outputs(3), outputs(None))
    assert states() == before


def test_the_code_density_integrates_to_one_with_its_jacobian(plane):
    network = CDE(latent_dim=2, residual=False, **SMALL).fit(plane).ensemble_.members[0].network
    grid = torch.cartesian_prod(*[torch.linspace(-12, 12, 481)] * 2)
    assert network.log_terms(grid).exp().sum().item() * 0.05**2 == pytest.approx(1, abs=1e-3)


def test_the_loss_is_the_papers(plane, monkeypatch):
    minimised, train = [], paper.train
    monkeypatch.setattr(paper, "train", lambda *given: minimised.append(given[1]) or train(*given))
    model = CDE(residual=False, mu=0.7, rho=0.2, **SMALL).fit(plane)
    rows, density = model.scaler_.forward(plane), model.density_
    z = torch.tensor(model.encode(plane))
    error = np.sum((model.scaler_.forward(model.decode(z.numpy())) - rows) ** 2, axis=1).mean()
    likelihood = (density.log_prob(z) + (z * (1 - z)).log().sum(1)).mean()
    penalty = density.factors.abs().square().sum() - density.dim * density.rank
    pretraining, loss = (one(torch.tensor(rows).float(), torch.Generator()).mean() for one in minimised)
    assert pretraining.item() == pytest.approx(error, rel=1e-4)
    constant = 0.2 / 2 * density.dim * density.rank
    assert loss.item() - constant == pytest.approx(float(error - 0.7 * likelihood + 0.2 * penalty), rel=1e-4)


def test_joint_training_raises_the_likelihood(plane):
    settings = SMALL | {"residual": False, "latent_dim": 2, "max_steps": 300}
    assert (
        CDE(mu=1.0, **settings).fit(plane).score(plane)
        > CDE(mu=0.0, **settings).fit(plane).score(plane) + 0.05
    )


@pytest.mark.parametrize("by_component", [True, False])
def test_the_residual_density_is_students(by_component):
    generator = torch.Generator().manual_seed(0)
    rows = torch.randn(400, 3, generator=generator) @ torch.randn(3, 3, generator=generator)
    residual = Residual(3, 2, by_component)
    residual.fit(rows, torch.stack([rows.norm(dim=1) < 2, rows.norm(dim=1) >= 2]).float())
    whiteners = residual.whiteners.expand(2, 3, 3).double().numpy()
    shapes = [v * np.linalg.inv(w @ w.T) for v, w in zip(residual.variances.numpy(), whiteners, strict=True)]
    truth = np.stack([stats.multivariate_t(shape=s, df=DEGREES_OF_FREEDOM).logpdf(rows) for s in shapes])
    assert np.ptp(residual.log_terms(rows).numpy() - truth) < 1e-3
    drawn = residual.sample(torch.ones(50_000, dtype=torch.long), generator)
    expected = shapes[1] * DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM - 2)
    np.testing.assert_allclose(drawn.T.cov(), expected, atol=0.03 * expected.max())


def test_rebuilds_and_samples_the_data(fitted, plane):
    codes, spread = fitted.encode(plane[600:]), plane.std(0)
    assert 0 <= codes.min() < codes.max() <= 1
    assert np.abs((fitted.decode(codes) - plane[600:]) / spread).mean() < 0.2
    samples = fitted.sample(3000)
    np.testing.assert_allclose(samples.std(0), spread, rtol=0.25)
    np.testing.assert_allclose(np.corrcoef(samples.T), np.corrcoef(plane.T), atol=0.2)


def test_a_rows_results_do_not_depend_on_its_batch(fitted, plane):
    rows = with_holes(plane)
    for method in (fitted.score_samples, fitted.impute):
        alone = np.concatenate([method(rows[at : at + 1]) for at in (0, 1, 2, 511, 699)])
        np.testing.assert_allclose(alone, method(rows)[[0, 1, 2, 511, 699]], rtol=1e-6)


@pytest.mark.parametrize("distance", [1e4, -1e9, 1e300])
def test_a_far_row_gets_a_finite_low_score(fitted, plane, distance):
    (score,) = fitted.score_samples(plane[:1] + distance)
    assert -np.inf < score < fitted.score_samples(plane).min()


def test_learns_from_holes_and_fills_them_well(plane):
    table = with_holes(plane)
    filled, holes = CDE(hidden=(32, 32), rank=4, max_steps=600).fit(table).impute(table), np.isnan(table)
    assert np.array_equal(filled[~holes], plane[~holes])
    error, median_error = (
        np.abs((x - plane) / plane.std(0))[holes].mean() for x in (filled, np.median(plane, 0))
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
    model = CDE(residual=residual, max_steps=30).fit(rows)
    assert np.isfinite(model.score_samples(rows)).all()
    for made in (model.impute(with_holes(rows)), model.sample(20)):
        assert ((rows.min(0) <= made) & (made <= rows.max(0))).all()


def test_an_offset_of_1e9_changes_nothing(plane):
    near, far = (CDE(**SMALL).fit(rows).score_samples(rows) for rows in (plane, plane + 1e9))
    np.testing.assert_allclose(near, far, atol=0.01)


def test_a_change_in_a_constant_column_is_noticed(plane):
    model = CDE(**SMALL).fit(rows := np.c_[plane, np.zeros(len(plane))])
    assert model.score_samples(np.c_[plane[:1], 1.0])[0] < model.score_samples(rows).min()


def test_works_in_a_pipeline_under_a_search_and_keeps_names(plane):
    frame = pd.DataFrame(with_holes(plane[:200, :5]), columns=list("abcde"), index=range(1000, 1200))
    pipeline = make_pipeline(CDEImputer(**SMALL).set_output(transform="pandas"), LinearRegression())
    search = GridSearchCV(pipeline, {"cdeimputer__rank": [2, 3]}, cv=2).fit(frame, plane[:200, 5])
    filled = search.best_estimator_[0].transform(frame)
    assert search.best_score_ > 0.5
    pd.testing.assert_frame_equal(filled.where(frame.notna()), frame)
    assert filled.notna().all(axis=None)


def test_a_detector_flags_its_contamination_and_the_planted_rows(plane):
    detector = CDEDetector(contamination=0.05, **SMALL | {"max_steps": 200}).fit(plane)
    assert (detector.predict(plane) == -1).sum() == 35
    assert (detector.predict(plane[:20] + [4, 0, 0, -4, 0, 0] * plane.std(0)) == -1).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rank": 0}, "rank must be a whole number, at least 1, not 0"),
        ({"scaling": "z"}, "scaling must be one of"),
        ({"learning_rate": float("nan")}, "learning_rate must be a number above 0"),
        ({"random_state": -1}, "random_state must be"),
        ({"residual": False, "mask_rate": 0.1}, "mask_rate needs residual=True"),
    ],
)
def test_an_impossible_setting_is_named(plane, settings, message):
    with pytest.raises(InputError, match=message):
        CDE(**settings).fit(plane)


def test_a_loaded_model_is_the_same_model(fitted, plane, tmp_path):
    fitted.save(tmp_path / "model.cde")
    loaded, rows = CDE.load(tmp_path / "model.cde"), with_holes(plane[:50])
    assert [path.name for path in tmp_path.iterdir()] == ["model.cde"]
    assert np.array_equal(loaded.score_samples(rows), fitted.score_samples(rows))
    assert np.array_equal(loaded.impute(rows), fitted.impute(rows))
    assert np.array_equal(loaded.sample(9), fitted.sample(9))


def test_a_loaded_detector_keeps_its_threshold_and_names(plane, tmp_path):
    frame = pd.DataFrame(plane, columns=list("abcdef"))
    (detector := CDEDetector(contamination=0.2, **SMALL).fit(frame)).save(tmp_path / "m")
    loaded = CDEDetector.load(tmp_path / "m")
    assert np.array_equal(loaded.decision_function(frame), detector.decision_function(frame))
    assert list(loaded.feature_names_in_) == list("abcdef")


def test_damaged_and_newer_files_are_refused(fitted, tmp_path):
    fitted.save(path := tmp_path / "model.cde")
    whole, arrays = path.read_bytes(), load_file(path)
    with safe_open(path, "numpy") as stored:
        header = stored.metadata()
    assert json.loads(header["description"])["class"] == "CDE"
    for content in (whole[:-9], whole[:-1] + bytes([whole[-1] ^ 1]), b"", b"a,b\n1,2\n" * 9):
        (tmp_path / "bad").write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            CDE.load(tmp_path / "bad")
    save_file(arrays, tmp_path / "newer", header | {"version": "99"})
    with pytest.raises(InputError, match=r"version 99.*upgrade"):
        CDE.load(tmp_path / "newer")


def test_the_linear_guess_is_the_gaussian_conditional_mean(plane):
    rows = stats.zscore(plane + 0.3 * plane.std(0) * np.random.default_rng(0).normal(size=plane.shape))
    question, guess = with_holes(rows, 0.3), LinearGuess(6, bent=False)
    guess.fit(torch.tensor(rows).float())
    found = guess(torch.tensor(question).float().nan_to_num(0), torch.tensor(np.isnan(question)))
    expected = Gaussian(ridge=1e-4 + 0.05 * 6 / 700).fit(rows).impute(question)
    # The control keeps its estimates within the training range.
    np.testing.assert_allclose(found.numpy().clip(rows.min(0), rows.max(0)), expected, atol=0.002)
