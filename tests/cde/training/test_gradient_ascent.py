import torch

from cde.training.gradient_ascent import ascend


def test_ascent_finds_a_gaussians_conditional_mean():
    precision = torch.tensor([[1.0, 0.9], [0.9, 1.0]]).inverse()
    start, hidden = torch.tensor([[2.0, 0], [0, -1], [9, 0]]), torch.tensor([[0, 1], [1, 0], [0, 1]]).bool()
    bounds = (torch.full((2,), -5.0), torch.full((2,), 5.0))
    found = ascend(lambda x: -(x @ precision * x).sum(1), start, hidden, bounds, 40, 0.2)
    torch.testing.assert_close(found, torch.tensor([[2, 1.8], [-0.9, -1], [9, 5]]), atol=2e-3, rtol=0)
