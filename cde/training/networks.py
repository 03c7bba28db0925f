"""Fully connected networks whose every random draw comes from a generator that they are given."""

import math
from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn

ACTIVATIONS = {"relu": torch.relu, "tanh": torch.tanh, "silu": nn.functional.silu}


def uniform_like(like: Tensor, generator: torch.Generator) -> Tensor:
    """Uniform draws with the shape, dtype and device of `like`."""
    # Drawn on the CPU, so one generator serves every device.
    return torch.rand(like.shape, generator=generator).to(like)


def normal_like(like: Tensor, generator: torch.Generator) -> Tensor:
    """Standard normal draws with the shape, dtype and device of `like`."""
    return torch.randn(like.shape, generator=generator).to(like)


class MLP(nn.Module):
    """Layers of the given widths, with no activation after the last."""

    def __init__(
        self, widths: Sequence[int], activation: str, generator: torch.Generator, dropout: float = 0.0
    ) -> None:
        super().__init__()
        self.activation, self.dropout, self.depth = ACTIVATIONS[activation], dropout, len(widths) - 1
        for index, (inputs, outputs) in enumerate(pairwise(widths)):
            bound = math.sqrt(6 / (inputs + outputs))
            weight = torch.empty(inputs, outputs).uniform_(-bound, bound, generator=generator)
            self.register_parameter(f"weight{index}", nn.Parameter(weight))
            self.register_parameter(f"bias{index}", nn.Parameter(torch.zeros(outputs)))

    def forward(self, rows: Tensor, generator: torch.Generator | None = None) -> Tensor:
        """Dropout acts on the hidden layers, in training and when there is a generator."""
        for index in range(self.depth):
            if index:
                rows = self.activation(rows)
                if self.dropout and self.training and generator is not None:
                    rows = rows * ((uniform_like(rows, generator) >= self.dropout) / (1 - self.dropout))
            rows = torch.addmm(getattr(self, f"bias{index}"), rows, getattr(self, f"weight{index}"))
        return rows


def numbers_in(module: nn.Module) -> int:
    """How many fitted numbers it holds: weights, and also what is fitted without gradients."""
    state = module.state_dict().items()
    return sum(part.numel() for name, part in state if part.is_floating_point() and not name.endswith("mask"))
