"""The density and the training step, against their plain forms."""

import math
from collections.abc import Iterator
from functools import partial

import torch
from torch import Tensor

from cde.density.tensor import CharacteristicTensor
from cde.model.config import Architecture
from cde.model.paper import DensityAutoencoder
from cde.training.loop import Budget, Stepper, Trainable
from cde.training.networks import MLP
from cdebench.speed.timing import Row, side_by_side

SHAPES = [(500, 32, 50, 5), (500, 64, 50, 30), (500, 10, 10, 10)]


def _as_written(model: CharacteristicTensor, z: Tensor) -> Tensor:
    orders, product = torch.arange(-model.cutoff, model.cutoff + 1), torch.ones(())
    for index, factor in enumerate(model.factors):
        product = product * (torch.exp(-2j * math.pi * orders * z[:, index, None]) @ factor)
    return (product.real @ model.weights).log()


def _density_rows(batch: int, dim: int, rank: int, cutoff: int) -> Iterator[Row]:
    model, z = CharacteristicTensor(dim, rank, cutoff), torch.rand(batch, dim, requires_grad=True)
    inputs, series = [z, *model.parameters()], model.series().detach()
    waves, values = torch.rand(dim, 2 * cutoff + 1, batch), torch.empty(dim, rank, batch)
    fast, plain, bare = side_by_side(
        lambda: torch.autograd.grad(model.log_prob(z).sum(), inputs),
        lambda: torch.autograd.grad(_as_written(model, z).sum(), inputs),
        lambda: (torch.bmm(series, waves, out=values), waves @ values.mT, series.mT @ values),
        rounds=10,
        repeats=5,
    )
    work = f"density and gradient at {batch, dim, rank, cutoff}"
    yield Row(work, fast, "the formula as written", plain)
    yield Row(work, fast, "its three bare matrix products", bare)


def density() -> Iterator[Row]:
    """The density and its gradient, at each of `SHAPES`."""
    for shape in SHAPES:
        yield from _density_rows(*shape)


class _Autoencoder(Trainable):
    def __init__(self, widths: list[int], generator: torch.Generator) -> None:
        super().__init__()
        self.encoder, self.decoder = MLP(widths, "relu", generator), MLP(widths[::-1], "relu", generator)

    def loss(self, rows: Tensor) -> Tensor:
        return torch.nn.functional.mse_loss(self.decoder(self.encoder(rows)).sigmoid(), rows)


def step() -> Iterator[Row]:
    """A joint training step, beside the autoencoder's alone."""
    generator, rows, budget = torch.Generator(), torch.rand(500, 784), Budget(0, 500, 1e-4)
    joint = DensityAutoencoder(Architecture(784, [128, 64], 32, 50, 5, bounded=True), generator)
    alone = _Autoencoder([784, 128, 64, 32], generator)
    loss, joint_stepper, stepper = (
        partial(joint.loss, mu=0.01, rho=1e-4),
        Stepper(joint, budget),
        Stepper(alone, budget),
    )
    ours, theirs = side_by_side(
        lambda: joint_stepper.step(loss(rows, generator)),
        lambda: stepper.step(alone.loss(rows)),
        rounds=20,
        repeats=8,
    )
    yield Row("a training step at the paper's MNIST setting", ours, "the autoencoder alone", theirs)
