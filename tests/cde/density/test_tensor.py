import itertools
import math

import numpy as np
import pytest
import torch
from scipy import optimize, stats

from cde import CharacteristicTensor
from cde.density.fourier import FLOOR
from cde.density.quantiles import quantiles


def random_density(dim, rank, cutoff, seed=0):
    generator = torch.Generator().manual_seed(seed)
    density = CharacteristicTensor(dim, rank, cutoff)
    with torch.no_grad():
        density.spectrum.normal_(generator=generator)
        density.mixing.uniform_(0.1, 1, generator=generator)
    return density


def points(n, dim):
    return torch.rand(n, dim, generator=torch.Generator().manual_seed(1))


def papers_formula(density, z):
    k = torch.arange(-density.cutoff, density.cutoff + 1, dtype=z.dtype)
    product = 1
    for d, factor in enumerate(density.factors):
        product = product * (torch.exp(-2j * math.pi * k * z[:, d, None]) @ factor)
    return (product.real @ density.weights).log()


def test_equals_the_full_coefficient_tensor():
    density, z = random_density(3, 4, 2).double(), points(20, 3).double()
    tensor = np.einsum("f,af,bf,cf->abc", density.weights.detach(), *density.factors.detach())
    total = sum(
        tensor[index] * np.exp(-2j * np.pi * z.numpy() @ (np.array(index) - 2))
        for index in itertools.product(range(5), repeat=3)
    )
    np.testing.assert_allclose(total.imag, 0, atol=1e-12)
    np.testing.assert_allclose(density.log_prob(z).exp().detach(), total.real, rtol=1e-9)


def test_factors_are_autocorrelations():
    density = random_density(2, 3, 4)
    roots = density.spectrum[1, 2].detach().numpy()
    vector = roots[:5] + 1j * roots[5:]
    expected = np.correlate(vector, vector, "full") / np.vdot(vector, vector) * (1 - FLOOR)
    expected[4] = 1
    assert density.factors.shape == (2, 9, 3)
    np.testing.assert_allclose(density.factors[1, :, 2].detach(), expected, atol=1e-6)


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 4, 2), (8, 2, 7), (13, 5, 5), (23, 3, 30)])
def test_values_and_gradients_equal_the_papers_formula(shape):
    density, z = random_density(*shape).double(), points(17, shape[0]).double().requires_grad_()
    inputs, upstream = [z, *density.parameters()], points(17, 1)[:, 0].double()
    fast, plain = density.log_prob(z), papers_formula(density, z)
    torch.testing.assert_close(fast, plain)
    torch.testing.assert_close(*(torch.autograd.grad(value, inputs, upstream) for value in (fast, plain)))


def test_gradient_equals_finite_differences():
    assert torch.autograd.gradcheck(
        random_density(3, 2, 3).double().log_prob, points(4, 3).double().requires_grad_()
    )


def test_stays_finite_and_accurate_at_the_papers_largest_size():
    density = random_density(64, 50, 30)
    density.start_from(points(50, 64), torch.zeros(50, 64), (torch.arange(50) % 2).float())
    # Far from every peak, and on the peaks.
    z = torch.cat([1 - points(100, 64), points(50, 64)]).requires_grad_()
    values = density.log_prob(z)
    assert all(g.isfinite().all() for g in torch.autograd.grad(values.sum(), [z, *density.parameters()]))
    torch.testing.assert_close(
        values.double(), papers_formula(density.double(), z.double()), rtol=0.01, atol=0.2
    )


def test_after_training_it_is_a_density_with_the_right_weights():
    noise = 0.04 * torch.randn(1000, 2, generator=torch.Generator().manual_seed(0))
    data = noise + torch.tensor([[0.3, 0.3]] * 800 + [[0.7, 0.7]] * 200)
    density = CharacteristicTensor(2, 2, 6)
    density.start_from(torch.tensor([[0.35, 0.35], [0.65, 0.65]]), torch.full((2, 2), 0.1), torch.ones(2))
    optimiser = torch.optim.Adam(density.parameters(), lr=0.01)
    for _ in range(200):
        optimiser.zero_grad()
        (-density.log_prob(data).mean()).backward()
        optimiser.step()
        density.project()
    grid = torch.cartesian_prod(*[(torch.arange(200) + 0.5) / 200] * 2)
    values = papers_formula(density, grid).exp().detach()
    assert values.min() > 0
    assert values.mean().item() == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose(density.weights.detach(), [0.8, 0.2], atol=0.02)


def test_samples_follow_the_density():
    density = random_density(2, 3, 4)
    samples = density.sample(50_000, torch.Generator().manual_seed(0))
    grid = torch.cartesian_prod(*[(torch.arange(400) + 0.5) / 400] * 2)
    expected = density.log_prob(grid).exp().detach().double().view(10, 40, 10, 40).sum((1, 3)).flatten()
    counts = np.histogram2d(*samples.T, bins=10, range=[[0, 1]] * 2)[0].flatten()
    assert stats.chisquare(counts, expected / expected.sum() * 50_000).pvalue > 0.01


def test_quantiles_invert_the_integrated_density():
    density, levels = random_density(1, 1, 10), points(500, 1).T
    z = quantiles(density.series().detach()[:, 0], levels)[0]
    grid = (torch.arange(200_000, dtype=torch.float64) + 0.5) / 200_000
    integral = papers_formula(density.double(), grid[:, None]).exp().detach().cumsum(0) / len(grid)
    np.testing.assert_allclose(np.interp(z, grid + 0.5 / len(grid), integral), levels[0], atol=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_projection_is_the_nearest_point_of_the_simplex(seed):
    start, density = np.random.default_rng(seed).normal(size=6), CharacteristicTensor(1, 6, 1)
    density.mixing.data = 6 * torch.tensor(start)
    density.project()
    nearest = optimize.minimize(
        lambda w: np.sum((w - start) ** 2),
        np.full(6, 1 / 6),
        bounds=[(0, 1)] * 6,
        tol=1e-12,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
    )
    np.testing.assert_allclose(density.mixing.detach() / 6, nearest.x, atol=1e-4)


def test_free_coefficients_are_the_papers_where_those_are_positive():
    density, z = CharacteristicTensor(3, 2, 2, "free"), points(10, 3)
    density.spectrum.data = 0.2 * points(6, 4).view(3, 2, 4)
    torch.testing.assert_close(density.log_prob(z), papers_formula(density, z))


def test_there_is_no_mass_outside_the_cube():
    values = random_density(2, 2, 2).log_prob(torch.tensor([[0.5, 1.5], [0.5, 1.0]]))
    assert values[0] == -math.inf
    assert values[1].isfinite()


def midpoints(steps, *ends):
    return torch.cartesian_prod(*((torch.arange(steps).double() + 0.5) * end / steps for end in ends)).view(
        -1, len(ends)
    )


@torch.no_grad()
def test_marginal_condition_and_cdf_equal_numerical_integration():
    density, z = random_density(3, 4, 3).double(), points(1, 3).double()[0]
    line = torch.stack([z[0].expand(200), midpoints(200, 1)[:, 0], z[2].expand(200)], dim=1)
    values = density.log_prob(line).exp()
    assert density.marginal([2, 0]).log_prob(z[None, [2, 0]]).exp().item() == pytest.approx(
        values.mean().item(), rel=1e-5
    )
    conditional = density.condition({2: z[2], 0: z[0]}).log_prob(line[:, 1:2]).exp()
    np.testing.assert_allclose(conditional, values / values.mean(), rtol=1e-4)
    box = density.log_prob(midpoints(50, *z)).exp().mean() * z.prod()
    assert density.cdf(z[None]).item() == pytest.approx(box.item(), rel=2e-3)
    assert density.cdf(torch.tensor([[2.0, 1, 1], [0.5, -1, 0.5]])).tolist() == pytest.approx(
        [1, 0], abs=1e-6
    )


@pytest.mark.parametrize("given", [{}, {3: 0.5}, {0: 1.5}, {0: 0.1, 1: 0.1, 2: 0.1}])
def test_an_impossible_condition_is_refused(given):
    with pytest.raises(ValueError, match="coordinate"):
        random_density(3, 2, 2).condition(given)
