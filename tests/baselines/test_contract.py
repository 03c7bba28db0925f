"""What the benchmark expects of every method."""

import inspect
from pathlib import Path

import numpy as np
import pytest
import torch
from scipy import stats
from sklearn.metrics import roc_auc_score

from cde.errors import InputError
from cde.limits import check_limits
from cdebench.running.run import build_method, method_class
from cdebench.settings.config import load_params
from cdebench.settings.signatures import annotations_of, is_third_party

PARAMS = load_params(path=Path(__file__).parents[2] / "params.yaml")

OWN = {name: m.class_path for name, m in PARAMS.methods.items() if m.class_path and name != "classifier"}

THIRD_PARTY = ["pyod.models.ecod.ECOD", "sklearn.mixture.GaussianMixture", "sklearn.impute.KNNImputer"]

SMALL = {
    "max_steps": 150,
    "batch_size": 64,
    "learning_rate": 0.01,
    "layers": 3,
    "width": 24,
    "hidden": [24],
    "latent_dim": 2,
}


def make(path, seed=0, **changes):
    accepted = () if is_third_party(path) else inspect.signature(method_class(path)).parameters
    settings = {key: value for key, value in (SMALL | changes).items() if key in accepted}
    return build_method({"class": path, "third_party": is_third_party(path), "device": "cpu"}, settings, seed)


@pytest.mark.parametrize("path", sorted({*OWN.values(), *THIRD_PARTY}))
def test_the_contract(path, plane):
    rows = np.c_[plane, np.full(len(plane), 3.0)]
    rows.setflags(write=False)
    train, test, spread = rows[:600], rows[600:], rows.std(0)
    method = make(path)
    # That a seed decides everything shows as well in two short fits.
    twins = [make(path, max_steps=6) for _ in range(2)]
    state = torch.get_rng_state()
    method.fit(train)
    for twin in twins if hasattr(method, "score_samples") or hasattr(method, "sample") else ():
        twin.fit(train[:100])
    assert torch.equal(state, torch.get_rng_state())
    offers = [name for name in ("score_samples", "impute", "sample") if hasattr(method, name)]
    assert offers
    if "score_samples" in offers:
        odd = test + 5 * spread * np.random.default_rng(0).normal(size=test.shape)
        scores = method.score_samples(np.r_[test, odd])
        assert np.isfinite(scores).all()
        assert roc_auc_score([1] * 100 + [0] * 100, scores) > 0.8
        assert np.array_equal(*(twin.score_samples(np.r_[test, odd]) for twin in twins))
        if "pyod" not in path:  # ECOD looks at the rows that it is asked about.
            np.testing.assert_allclose(method.score_samples(test[:3]), scores[:3], rtol=1e-4)
    if "impute" in offers:
        missing = np.arange(7) == np.arange(100)[:, None] % 7
        filled = method.impute(np.where(missing, np.nan, test))
        assert np.array_equal(filled[~missing], test[~missing])
        np.testing.assert_allclose(filled[:, -1], 3)
        assert np.isfinite(filled).all()
        # These two are not meant to impute well: one ignores the row, the other sees only its code.
        if path not in (OWN["median"], OWN["ae-gmm"]):
            assert np.abs(filled - test)[:, :6].sum(0) @ (1 / spread[:6]) / missing[:, :6].sum() < 0.5
    if "sample" in offers:
        samples = method.sample(500)
        assert np.array_equal(*(twin.sample(20) for twin in twins))
        np.testing.assert_allclose(stats.iqr(samples, axis=0), stats.iqr(rows, axis=0), rtol=0.5, atol=0.01)


@pytest.mark.parametrize("path", sorted(set(OWN.values())))
def test_every_setting_has_a_limit(path):
    hints = annotations_of(method_class(path))
    for name in set(hints) - {"random_state", "verbose"}:
        with pytest.raises(InputError, match=f"{name} must be"):
            check_limits({name: object()}, hints)


@pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine with no GPU")
@pytest.mark.parametrize("name", ["cde", "vae", "realnvp", "maf", "made", "gf", "dagmm", "ae-gmm"])
def test_the_device_reaches_the_method(name, plane):
    with pytest.raises(InputError, match="no GPU"):
        build_method({"class": OWN[name], "third_party": False, "device": "cuda"}, {}, 0).fit(plane)
