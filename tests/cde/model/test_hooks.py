"""Subclasses that bring their own encoder, decoder or latent density."""

import numpy as np
import pytest
import torch
from sklearn.datasets import load_digits
from torch import nn

from cde import CDE, CDEDetector, CharacteristicTensor
from cde.errors import InputError
from example_tables import TINY, parcels, with_missing

DIGITS = load_digits().data[:200] / 16
IMAGES = {"residual": False, "latent_dim": 4, "rank": 3, "max_steps": 10, "batch_size": 32, "ascent_steps": 2}


class Convolutional(CDE):
    channels = 4

    def make_encoder(self, inputs, latent_dim):
        convolution = nn.Conv2d(1, self.channels, 3, padding=1)
        layers = [nn.Unflatten(1, (1, 8, 8)), convolution, nn.BatchNorm2d(self.channels), nn.ReLU()]
        return nn.Sequential(
            *layers, nn.Flatten(), nn.Dropout(0.1), nn.Linear(self.channels * inputs, latent_dim)
        )


class Normal(nn.Module):
    """It draws from torch's global generator, as most modules do."""

    def __init__(self, dim):
        super().__init__()
        self.mean, self.calls = nn.Parameter(torch.randn(dim)), []

    def log_prob(self, codes):
        return torch.distributions.Normal(self.mean, 1).log_prob(codes).sum(1)

    def sample(self, n, generator):
        return self.mean + torch.randn(n, len(self.mean))

    def start(self, codes, generator):
        self.calls.append("start")

    def project(self):
        self.calls.append("project")


class Gaussian(CDE):
    def make_decoder(self, latent_dim, outputs):
        frozen = nn.Linear(latent_dim, latent_dim).requires_grad_(False)
        return nn.Sequential(frozen, super().make_decoder(latent_dim, outputs))

    def make_density(self, latent_dim):
        return Normal(latent_dim)


def answers(model):
    rows = with_missing(DIGITS[:9])
    parts = [model.score_samples(rows), model.impute(rows), model.sample(3, 0), model.sample_codes(3, 0)]
    return np.concatenate([part.ravel() for part in parts])


@pytest.mark.parametrize("cls", [Convolutional, Gaussian])
def test_a_seed_decides_the_modules_and_the_global_generator_is_left_alone(cls):
    found = []
    with torch.random.fork_rng(devices=[]):
        for outer, seed in enumerate([3, 3, 4]):
            before = torch.manual_seed(outer).get_state()
            found.append(answers(cls(**IMAGES, random_state=seed).fit(DIGITS)))
            assert torch.equal(torch.get_rng_state(), before)
    assert np.array_equal(found[0], found[1])
    assert not np.array_equal(found[0], found[2])


@pytest.mark.parametrize("cls", [Convolutional, Gaussian])
def test_loading_other_settings_and_a_shared_fit_keep_the_modules(cls, tmp_path):
    (model := cls(**IMAGES).fit(DIGITS)).save(path := tmp_path / "model.cde")
    before = torch.get_rng_state()
    assert np.array_equal(answers(cls.load(path)), answers(model))
    expected = answers(cls(**IMAGES, rule="loss").fit(DIGITS))
    assert np.array_equal(answers(model.with_settings(rule="loss")), expected)
    assert np.array_equal(answers(cls(**IMAGES, rule="loss").adopt(path, DIGITS)), expected)
    assert torch.equal(torch.get_rng_state(), before)


def test_a_convolutional_encoder_learns():
    model = Convolutional(**IMAGES | {"max_steps": 150}, scaling="none", learning_rate=0.01).fit(DIGITS)
    assert isinstance(model.ensemble_.network.encoder[1], nn.Conv2d)
    assert np.square(model.decode(model.encode(DIGITS)) - DIGITS).mean() < 0.7 * DIGITS.var(0).mean()


def test_a_class_with_other_modules_cannot_load_the_file(tmp_path):
    wider = type("Wider", (Convolutional,), {"channels": 5})
    for maker, reader in [(Convolutional, CDE), (Convolutional, wider), (CDE, Gaussian)]:
        maker(**IMAGES | {"max_steps": 0}).fit(DIGITS).save(tmp_path / "model.cde")
        with pytest.raises(InputError, match=r"other modules .* network\.(en|de)coder.*make_encoder"):
            reader.load(tmp_path / "model.cde")


def test_a_density_is_started_projected_and_scores_the_standardised_code():
    model = Gaussian(**IMAGES).fit(DIGITS)
    assert model.density_.calls == ["project"] * 4 + ["start"] + ["project"] * 6
    expected = model.density_.log_prob(torch.tensor(model.encode(DIGITS)).logit())
    np.testing.assert_allclose(model.score_samples(DIGITS), expected, rtol=1e-4)
    assert not hasattr(model, "weights_")


@pytest.mark.parametrize("density", [Normal, lambda dim: CharacteristicTensor(dim, 5, 2)])
def test_every_network_of_a_detector_comes_from_the_hooks(density, tmp_path):
    made = []

    class Detector(CDEDetector):
        def make_density(self, latent_dim):
            made.append(module := density(latent_dim))
            return module

    model = Detector(**TINY).fit(table := parcels(0, 40))
    # One of all columns, and one of the numeric columns for each fold.
    assert made == [model.density_, *(fold.numbers.network.density for fold in model.scorer_.models)]
    model.save(tmp_path / "model.cde")
    assert np.array_equal(
        Detector.load(tmp_path / "model.cde").score_samples(table), model.score_samples(table)
    )
    assert model.sample(3).shape == (3, 5)


@pytest.mark.parametrize(
    ("hooks", "settings", "message"),
    [
        ({"make_encoder": lambda *_: None}, {}, "make_encoder must return a torch.nn.Module"),
        ({"make_decoder": lambda _, dim, __: nn.Linear(dim, 1)}, {}, r"to \(3, 64\), but gives \(3, 1\)"),
        ({"make_density": lambda *_: nn.Identity()}, {}, "needs log_prob"),
        ({"make_density": Gaussian.make_density}, {"rho": 0.1}, "rho penalises Fourier coefficients"),
    ],
)
def test_an_unsuitable_module_is_refused(hooks, settings, message):
    with pytest.raises(InputError, match=message):
        type("Mine", (CDE,), hooks)(**IMAGES, **settings).fit(DIGITS)
