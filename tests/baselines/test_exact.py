import numpy as np
import pytest
import torch

from baselines.exact import tie_noise
from baselines.gaussian import Gaussian
from baselines.gf import GF
from baselines.made import MADE
from baselines.maf import MAF
from baselines.realnvp import RealNVP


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
    settings |= {"layers": 2} if cls in (RealNVP, MAF, GF) else {}
    method = cls(scaling=scaling, **settings).fit(np.c_[3 * x, 0.5 * x**2 + noise])
    grid = np.stack(np.meshgrid(np.linspace(-25, 25, 251), np.linspace(-12, 18, 301)), -1).reshape(-1, 2)
    assert np.exp(method.log_likelihood(grid)).sum() * 0.2 * 0.1 == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("cls", [MADE, GF])
def test_pixels_are_dequantised_and_come_back_as_pixels(cls):
    images = (np.random.default_rng(0).random((300, 4)) < [0, 0.2, 0.5, 0.9]).astype(np.float32)
    samples = (
        cls(
            bounded=True, max_steps=300, learning_rate=0.01, **({"layers": 2} if cls is GF else {"width": 16})
        )
        .fit(images)
        .sample(1000)
    )
    np.testing.assert_allclose(samples * 255, (samples * 255).round(), atol=1e-3)
    np.testing.assert_allclose(samples.mean(0), images.mean(0), atol=0.1)


def test_only_tied_columns_are_dequantised_each_by_its_own_spacing():
    generator = np.random.default_rng(0)
    smooth = generator.normal(size=5000)
    assert tie_noise(smooth) == 0
    assert tie_noise(smooth.clip(-2, 2).round(1)) == pytest.approx(0.05)
    assert tie_noise(np.where(generator.random(5000) < 0.9, 0, smooth)) == pytest.approx(0.2 * 0.81, abs=0.01)
