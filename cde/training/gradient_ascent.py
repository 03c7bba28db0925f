"""The one gradient ascent that imputes for every method."""

import math
from collections.abc import Callable

import torch
from torch import Tensor

GROWTH, SHRINKAGE = 1.3, 0.5


def ascend(
    log_density: Callable[[Tensor], Tensor],
    start: Tensor,
    hidden: Tensor,
    bounds: tuple[Tensor, Tensor],
    steps: int,
    first_step: Tensor | float,
) -> Tensor:
    """Raise each row's log-density over its `hidden` cells, and return the best row seen.

    Each cell has its own step, which grows while the gradient keeps its sign and shrinks when it
    turns (Rprop). Only signs count, so one setting suits a flow's sharp peaks and a flat code
    density alike. Rows do not affect one another.
    """
    rows, best = start, start
    best_value = torch.full_like(start[:, 0], -math.inf)
    size, previous = hidden * first_step, torch.zeros_like(start)
    for step in range(steps + 1):
        with torch.set_grad_enabled(step < steps):
            probe = rows.detach().requires_grad_()
            value = log_density(probe)
            total = value.sum()
        better = value.detach() > best_value
        best, best_value = torch.where(better[:, None], rows, best), value.detach().where(better, best_value)
        if step == steps:
            break
        direction = torch.autograd.grad(total, probe)[0].nan_to_num().sign()
        agreement = direction * previous
        size = size * torch.where(agreement > 0, GROWTH, torch.where(agreement < 0, SHRINKAGE, 1.0))
        rows = torch.where(hidden, (rows + size * direction).clamp(*bounds), start)
        previous = direction * (agreement >= 0)
    return best
