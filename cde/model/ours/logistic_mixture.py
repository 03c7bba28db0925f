"""Mixtures of logistics, whose CDF is closed. `parts` has shape (cells, 3, components).

For `log_probability`, it and the intervals may have one more axis at the end.
"""

import torch
from torch import Tensor, nn

COMPONENTS = 3
# An interval counts as at least this wide, which bounds the reward for copying a value.
NARROWEST = 1e-3
BISECTIONS = 24


def _unpacked(parts: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Log-weights, locations and the reciprocals of the scales."""
    logits, locations, log_scales = parts.unbind(1)
    return logits.log_softmax(1), locations, (-log_scales.clamp(-8, 3)).exp()


def log_probability(parts: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """For each cell, the log of the mass between `start` and `end`."""
    log_weights, locations, sharpness = _unpacked(parts)
    width = (end - start).clamp(min=NARROWEST)[:, None]
    # σ(b) − σ(a) = σ(b) σ(−a) (1 − exp(a − b)), in which nothing cancels.
    below = nn.functional.logsigmoid((end[:, None] - locations) * sharpness)
    above = nn.functional.logsigmoid((locations - start[:, None]) * sharpness)
    return (log_weights + below + above + (-(-(width * sharpness).clamp(max=30)).expm1()).log()).logsumexp(1)


def cdf(parts: Tensor, places: Tensor) -> Tensor:
    """For each cell, the mass below its entry of `places`."""
    log_weights, locations, sharpness = _unpacked(parts)
    return (log_weights.exp() * ((places[:, None] - locations) * sharpness).sigmoid()).sum(1)


def quantile(parts: Tensor, shares: Tensor) -> Tensor:
    """For each cell, the place below which its entry of `shares` lies, by bisection."""
    log_weights, locations, sharpness = _unpacked(parts)
    weights = log_weights.exp()
    # It lies between the components' own quantiles.
    low, high = torch.aminmax(locations + shares.logit(1e-7)[:, None] / sharpness, dim=1)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        short = (weights * ((middle[:, None] - locations) * sharpness).sigmoid()).sum(1) < shares
        low, high = middle.where(short, low), high.where(short, middle)
    return (low + high) / 2
