import numpy as np
import pytest
import torch

from baselines.gf import GF, MixtureTail, Rotate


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
