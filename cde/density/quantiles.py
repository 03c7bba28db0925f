"""The distribution function of one-dimensional Fourier densities, and its inverse."""

import torch
from torch import Tensor

from cde.density.fourier import basis, frequencies

CELLS_PER_WAVE = 64


def integrals(series: Tensor) -> Tensor:
    """For each density's series, the series whose value at z is CDF(z) − z."""
    cutoff = series.shape[-1] // 2
    rates = frequencies(cutoff, series)
    cosines, sines = series[..., 1 : cutoff + 1] / rates, series[..., cutoff + 1 :] / rates
    return torch.cat([sines.sum(-1, keepdim=True), -sines, cosines], dim=-1)


def quantiles(series: Tensor, levels: Tensor) -> Tensor:
    """Solve CDF_d(z) = levels[d, n] for the D series of shape (D, 2K + 1); returns (D, N).

    The CDF has a closed form. A table of it brackets each root, and a Newton step from the
    interpolated point brings the CDF's error to that of float32.
    """
    cutoff, integral = series.shape[1] // 2, integrals(series)
    cells = CELLS_PER_WAVE * (cutoff + 1)
    knots = torch.linspace(0, 1, cells + 1, dtype=series.dtype, device=series.device)
    # Free coefficients can make the CDF fall; the running maximum skips those stretches.
    table = (knots + integral @ basis(knots[None], cutoff)[0]).cummax(1).values
    cell = (torch.searchsorted(table, levels) - 1).clamp_(0, cells - 1)
    below, above = table.gather(1, cell), table.gather(1, cell + 1)
    left = cell.to(series.dtype) / cells
    z = left + ((levels - below) / (above - below).clamp_(min=1e-12)).clamp_(0, 1) / cells

    excess, density = torch.bmm(torch.stack([integral, series], dim=1), basis(z, cutoff)).unbind(1)
    return (z - (z + excess - levels) / density.clamp(min=1e-12)).clamp_(left, left + 1 / cells)
