"""Masks for normflows' autoregressive network when it has fewer units than columns."""

import normflows
import torch
from torch import Tensor


def spread_degrees(network: normflows.nets.MADE) -> Tensor:
    """Spread the hidden units evenly over the columns, and return their degrees in rising order.

    normflows numbers the units 1, 2, 3, …, so with 128 units no output would ever see a column
    beyond the 128th.
    """
    width, columns = network.initial_layer.mask.shape
    degrees = torch.linspace(1, max(1, columns - 1), width).round().long()
    network.initial_layer.mask.copy_(degrees[:, None] >= torch.arange(1, columns + 1))
    for block in network.blocks:
        for layer in block.linear_layers:
            layer.mask.copy_(degrees[:, None] >= degrees)
    network.final_layer.mask.copy_(network.final_layer.degrees[:, None] > degrees)
    return degrees
