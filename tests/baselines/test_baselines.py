import ast
import inspect
from pathlib import Path

import numpy as np
import pytest
import torch
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score
from sklearn.mixture import GaussianMixture

from baselines import neighbours
from baselines.boosted import Boosted
from baselines.copula import Copula
from baselines.dagmm import RIDGE, energy, fit_mixture
from baselines.exact import tie_noise
from baselines.forest import Forest
from baselines.frozen_code import FrozenCode
from baselines.gaussian import Gaussian
from baselines.gf import GF, MixtureTail, Rotate
from baselines.knn import KNN
from baselines.made import MADE, MixtureMADE
from baselines.maf import MAF
from baselines.mixture import CodeMixture
from baselines.realnvp import RealNVP
from baselines.vae import VAE
from cde.errors import InputError
from cde.limits import marks_of
from cdebench.running.run import build_method, method_class
from cdebench.settings.config import load_params
from cdebench.settings.signatures import is_foreign, own_settings

PARAMS = load_params(path=Path(__file__).parents[2] / "params.yaml")
OWN = {name: m.class_path for name, m in PARAMS.methods.items() if m.class_path and name != "classifier"}
FOREIGN = ["pyod.models.ecod.ECOD", "sklearn.mixture.GaussianMixture", "sklearn.impute.KNNImputer"]
SMALL = {
    "max_steps": 150,
    "batch_size": 64,
    "learning_rate": 0.01,
    "width": 24,
    "hidden": [24],
    "latent_dim": 2,
}


def make(path, seed=0, **changes):
    accepted = () if is_foreign(path) else own_settings(path)
    settings = {key: value for key, value in (SMALL | changes).items() if key in accepted}
    return build_method({"class": path, "foreign": is_foreign(path), "device": "cpu"}, settings, seed)


@pytest.mark.parametrize("path", sorted({*OWN.values(), *FOREIGN}))
def test_the_contract(path, plane):
    rows = np.c_[plane, np.full(len(plane), 3.0)]
    rows.setflags(write=False)
    train, test, spread = rows[:600], rows[600:], rows.std(0)
    method, twin = make(path), make(path)
    state = torch.get_rng_state()
    method, twin = method.fit(train), twin.fit(train)
    assert torch.equal(state, torch.get_rng_state())
    offers = [name for name in ("score_samples", "impute", "sample") if hasattr(method, name)]
    assert offers
    if "score_samples" in offers:
        odd = test + 5 * spread * np.random.default_rng(0).normal(size=test.shape)
        scores = method.score_samples(np.r_[test, odd])
        assert np.isfinite(scores).all()
        assert roc_auc_score([1] * 100 + [0] * 100, scores) > 0.8
        assert np.array_equal(scores, twin.score_samples(np.r_[test, odd]))
        if "pyod" not in path:  # ECOD looks at the rows that it is asked about.
            np.testing.assert_allclose(method.score_samples(test[:3]), scores[:3], rtol=1e-4)
    if "impute" in offers:
        holes = np.arange(7) == np.arange(100)[:, None] % 7
        filled = method.impute(np.where(holes, np.nan, test))
        assert np.array_equal(filled[~holes], test[~holes])
        np.testing.assert_allclose(filled[:, -1], 3)
        assert np.isfinite(filled).all()
        # These two are not meant to impute well: one ignores the row, the other sees only its code.
        if path not in (OWN["median"], OWN["ae-gmm"]):
            assert np.abs(filled - test)[:, :6].sum(0) @ (1 / spread[:6]) / holes[:, :6].sum() < 0.5
    if "sample" in offers:
        samples = method.sample(500)
        assert np.array_equal(samples, twin.sample(500))
        np.testing.assert_allclose(stats.iqr(samples, axis=0), stats.iqr(rows, axis=0), rtol=0.5, atol=0.01)


@pytest.mark.parametrize("path", sorted(set(OWN.values())))
def test_settings_read_from_source_are_the_constructors(path):
    parameters = inspect.signature(method_class(path)).parameters
    assert set(own_settings(path)) == set(parameters)
    for name in set(parameters) - {"random_state", "verbose"}:
        read, real = (marks_of(one) for one in (own_settings(path)[name], parameters[name].annotation))
        assert (
            [getattr(mark, "wanted", mark) for mark in read]
            == [getattr(mark, "wanted", mark) for mark in real]
            != []
        )


def test_a_limit_that_cannot_be_read_from_source_is_named(monkeypatch):
    source = "class Mine:\n    size: Annotated[int, whole(LEAST)] = 2"
    monkeypatch.setattr("cdebench.settings.signatures._statements", lambda _: ast.parse(source).body)
    with pytest.raises(InputError, match=r"whole\(LEAST\) is read from source"):
        own_settings("baselines.mine.Mine")


@pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine with no GPU")
@pytest.mark.parametrize("name", ["cde", "vae", "realnvp", "maf", "made", "gf", "dagmm", "ae-gmm"])
def test_the_device_reaches_the_method(name, plane):
    with pytest.raises(InputError, match="no GPU"):
        build_method({"class": OWN[name], "foreign": False, "device": "cuda"}, {}, 0).fit(plane)


@pytest.mark.parametrize("cls", [RealNVP, MAF, GF])
def test_flows_invert_and_know_their_determinant(cls, plane):
    flow = cls(max_steps=40, learning_rate=0.005).fit(plane[:, :5]).network_.double()
    rows = 0.3 * torch.randn(4, 5, dtype=torch.float64, generator=torch.Generator().manual_seed(0))
    noise, log_determinants = flow.to_noise(rows)
    torch.testing.assert_close(flow.to_data(noise), rows, atol=1e-6, rtol=0)
    for row, claimed in zip(rows, log_determinants, strict=True):
        jacobian = torch.autograd.functional.jacobian(lambda x: flow.to_noise(x[None])[0][0], row)
        assert claimed.item() == pytest.approx(jacobian.slogdet().logabsdet.item(), abs=1e-5)


@pytest.mark.parametrize("scaling", ["standard", "robust"])
@pytest.mark.parametrize("cls", [RealNVP, MAF, GF, MADE, Gaussian])
def test_densities_integrate_to_one_in_the_datas_units(cls, scaling):
    x, noise = np.random.default_rng(0).normal(size=(2, 500))
    settings = {} if cls is Gaussian else {"max_steps": 40} | ({} if cls is GF else {"width": 16})
    method = cls(scaling=scaling, **settings).fit(np.c_[3 * x, 0.5 * x**2 + noise])
    grid = np.stack(np.meshgrid(np.linspace(-25, 25, 251), np.linspace(-12, 18, 301)), -1).reshape(-1, 2)
    assert np.exp(method.log_likelihood(grid)).sum() * 0.2 * 0.1 == pytest.approx(1, abs=0.01)


def test_gf_is_finite_and_invertible_far_from_the_data(plane):
    method = GF(max_steps=5).fit(plane)
    assert np.isfinite(method.score_samples(plane[:3] * 1e5)).all()
    flow, far = method.network_.double(), torch.full((1, 6), 500.0, dtype=torch.float64)
    torch.testing.assert_close(flow.to_data(flow.to_noise(far)[0]), far, atol=1e-4, rtol=0)


def test_gfs_own_gradient_equals_finite_differences():
    generator = torch.Generator().manual_seed(0)
    x, weights, means, rates = (
        torch.rand(3, 2, generator=generator).double().requires_grad_() for _ in range(4)
    )
    side = torch.tensor([[1.0, -1], [-1, 1], [1, 1]]).double()
    assert torch.autograd.gradcheck(MixtureTail.apply, (x, side, weights, means, rates))


def test_gfs_rotation_is_the_product_of_its_reflections():
    rotation, expected = Rotate(5, 4, generator := torch.Generator().manual_seed(0)), torch.eye(5)
    rotation.vectors.data.normal_(generator=generator)
    for vector in rotation.vectors.T:
        expected = expected @ (torch.eye(5) - 2 * vector.outer(vector) / vector.dot(vector))
    torch.testing.assert_close(rotation.inverse(torch.eye(5))[0], expected)


@pytest.mark.parametrize(("width", "links"), [(4, 0), (30, 0), (4, 3), (4, 20)])
def test_made_is_autoregressive_and_sees_late_columns(width, links):
    made = MixtureMADE(9, width, 2, links)
    made.direct.data.fill_(0.1)
    jacobian = torch.autograd.functional.jacobian(lambda x: made.conditionals(x[None])[0], torch.ones(9))
    assert not jacobian.triu(1).any()
    assert jacobian[-1].all()


def test_mades_samples_follow_its_density():
    x, noise = np.random.default_rng(0).normal(size=(2, 800))
    made = (
        MADE(width=16, links=1, max_steps=200, learning_rate=0.01).fit(np.c_[x, x**2 + 0.5 * noise]).network_
    )
    grid = torch.cartesian_prod(*[(torch.arange(300) + 0.5) / 50 - 3] * 2)
    expected = made.log_prob(grid).exp().view(6, 50, 6, 50).sum((1, 3)) / 50**2
    counts = np.histogram2d(*made.sample(40_000, torch.Generator().manual_seed(0)).T, 6, [[-3, 3]] * 2)[0]
    np.testing.assert_allclose(counts / 40_000, expected, atol=0.006)


@pytest.mark.parametrize("cls", [MADE, GF])
def test_pixels_are_dequantised_and_come_back_as_pixels(cls):
    images = (np.random.default_rng(0).random((300, 4)) < [0, 0.2, 0.5, 0.9]).astype(np.float32)
    samples = (
        cls(bounded=True, max_steps=300, learning_rate=0.01, **({} if cls is GF else {"width": 16}))
        .fit(images)
        .sample(1000)
    )
    np.testing.assert_allclose(samples * 255, (samples * 255).round(), atol=1e-3)
    np.testing.assert_allclose(samples.mean(0), images.mean(0), atol=0.1)


def test_the_elbo_is_just_below_the_likelihood(plane):
    network = VAE(hidden=[16], latent_dim=1, max_steps=400, learning_rate=0.01).fit(plane[:, :3]).network_
    rows = torch.tensor(stats.zscore(plane[:, :3])).float()
    codes = torch.linspace(-6, 6, 4001)[:, None]
    deviations = network.spreads * network.log_deviations.exp() + 0.01
    joint = stats.norm.logpdf(rows[:, None], network.decoder(codes), deviations).sum(2) + stats.norm.logpdf(
        codes.T
    )
    likelihood = np.log(np.exp(joint).sum(1) * 0.003).mean()
    elbo = -network.loss(rows.repeat(20, 1), torch.Generator().manual_seed(0)).item()
    assert likelihood - 0.5 < elbo < likelihood


def test_dagmms_energy_is_a_gaussian_mixtures():
    generator = np.random.default_rng(0)
    features, memberships = generator.normal(size=(50, 3)), generator.dirichlet([1, 1], 50)
    density = 0
    for share in memberships.T:
        covariance = np.cov(features.T, aweights=share, ddof=0) + RIDGE * np.eye(3)
        density += share.mean() * stats.multivariate_normal(share @ features / share.sum(), covariance).pdf(
            features
        )
    mixture = fit_mixture(torch.tensor(features), torch.tensor(memberships))
    np.testing.assert_allclose(energy(torch.tensor(features), mixture), -np.log(density))


def test_knn_is_exact_though_it_drops_copies(plane):
    train = np.repeat(plane[:30], np.arange(30) % 9 + 1, axis=0)
    distances = cdist(plane[:60] / train.std(0), train / train.std(0))
    np.testing.assert_allclose(
        KNN().fit(train).score_samples(plane[:60]), -np.sort(distances)[:, 4], atol=1e-4
    )


@pytest.mark.parametrize("full", [True, False])
def test_the_code_mixture_is_scikit_learns(full, plane):
    codes = stats.zscore(plane[:, :3])
    theirs = GaussianMixture(
        3, covariance_type="full" if full else "diag", reg_covar=0.01, tol=0.01, random_state=0
    )
    found = CodeMixture(torch.tensor(codes), 3, 0, 0.01, full).log_prob(torch.tensor(codes))
    np.testing.assert_allclose(found, theirs.fit(codes).score_samples(codes), rtol=1e-6)


def test_the_heads_share_one_frozen_code_and_are_of_like_size(plane):
    settings = {"residual": False, "latent_dim": 2, "rank": 4, "max_steps": 30, "head_steps": 30}
    fourier, *others = (
        FrozenCode(head=head, **settings).fit(plane) for head in ("fourier", "diagonal", "full")
    )
    for other in others:
        assert np.array_equal(other.encode(plane), fourier.encode(plane))
        assert other.n_parameters_ == pytest.approx(fourier.n_parameters_, rel=0.1)


@pytest.mark.parametrize("cls", [Forest, Boosted])
def test_tree_imputers_fill_codes_with_codes(cls):
    x = np.random.default_rng(0).uniform(0, 3, 300)
    truth = np.c_[x, np.array([4, 0, 2])[x.astype(int)]]
    holed = np.where((np.arange(300) % 5 == 0)[:, None] & [False, True], np.nan, truth)
    filled = cls(categories=[1]).fit(holed).impute(holed)
    assert set(filled[:, 1]) == {0, 2, 4}
    assert np.mean(filled[::5] == truth[::5]) > 0.95


def test_the_copula_keeps_rank_correlations_and_independent_columns_lose_them(plane):
    rows = np.exp(stats.zscore(plane))
    tied, apart = (Copula(independent=flag).fit(rows).sample(4000) for flag in (False, True))
    np.testing.assert_allclose(stats.spearmanr(tied)[0], stats.spearmanr(rows)[0], atol=0.06)
    np.testing.assert_allclose(stats.spearmanr(apart)[0], np.eye(6), atol=0.06)


@pytest.mark.parametrize("k", [1, 5, 400])
def test_skipping_clusters_finds_the_neighbours_of_brute_force(k, monkeypatch):
    monkeypatch.setattr(neighbours, "MOST_PAIRS", 0)
    generator = np.random.default_rng(0)
    centres = generator.normal(size=(6, 20)) * 4
    rows, asked = (
        centres[generator.integers(6, size=n)] + generator.standard_t(2, size=(n, 20)) for n in (3300, 300)
    )
    expected = np.sort(cdist(asked, rows))[:, k - 1]
    np.testing.assert_allclose(neighbours.kth_distances(rows, asked, k), expected, rtol=1e-7)


def test_the_binary_made_is_a_distribution_and_its_samples_follow_it():
    generator = np.random.default_rng(0)
    first = generator.random((5000, 1)) < 0.3
    bits = (first ^ (generator.random((5000, 4)) < 0.15)).astype(float)
    made = MADE(binary=True, bounded=True, scaling="none", width=8, max_steps=150, learning_rate=0.02).fit(
        bits
    )
    every = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(float)
    chances = np.exp(made.log_likelihood(every))
    assert chances.sum() == pytest.approx(1, abs=1e-5)
    assert chances[0] == pytest.approx(0.7 * 0.85**4, abs=0.06)
    drawn = (made.sample(20_000) @ 2 ** np.arange(4)).astype(int)
    np.testing.assert_allclose(np.bincount(drawn, minlength=16) / 20_000, chances, atol=0.012)


def test_only_tied_columns_are_dequantised_each_by_its_own_spacing():
    generator = np.random.default_rng(0)
    smooth = generator.normal(size=5000)
    assert tie_noise(smooth) == 0
    assert tie_noise(smooth.clip(-2, 2).round(1)) == pytest.approx(0.05)
    assert tie_noise(np.where(generator.random(5000) < 0.9, 0, smooth)) == pytest.approx(0.2 * 0.81, abs=0.01)


def test_gfs_leading_layers_invert_and_a_frozen_front_keeps_its_start(plane):
    settings = {"layers": 2, "leading": 3, "leading_layers": 2, "train_front": False}
    start, trained = (GF(max_steps=steps, learning_rate=0.02, **settings).fit(plane) for steps in (0, 60))
    rows = torch.tensor(trained.scaler_.forward(plane[:50]), dtype=torch.float32)
    noise, log_determinant = trained.network_.to_noise(rows)
    np.testing.assert_allclose(trained.network_.to_data(noise), rows, atol=1e-3)
    jacobian = torch.autograd.functional.jacobian(
        lambda row: trained.network_.to_noise(row[None])[0][0], rows[0]
    )
    assert log_determinant[0].item() == pytest.approx(jacobian.slogdet()[1].item(), abs=1e-2)
    assert torch.equal(start.network_.to_noise(rows)[0][:, :3], noise[:, :3])
    assert trained.score_samples(plane).mean() > start.score_samples(plane).mean()
