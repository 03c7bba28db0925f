"""Formulas for the operations that the compiler would otherwise leave to slow, general code."""

from collections.abc import Sequence

import torch
from torch import Tensor

# Wichura's (1988) rational approximations, good to seven digits; the lowest power comes first.
CENTRE = (3.3871327179, 50.434271938, 159.29113202, 59.109374720), (1, 17.895169469, 78.757757664, 67.1875636)
TAIL = (1.4234372777, 2.7568153900, 1.3067284816, 0.17023821103), (1, 0.73700164250, 0.12021132975)
FAR_TAIL = (6.6579051150, 3.0812263860, 0.42868294337, 0.017337203997), (1, 0.24197894225, 0.012258202635)


def normal_quantile(share: Tensor) -> Tensor:
    """Φ⁻¹ for float32. torch's own takes one number at a time, which was a quarter of a step of GF."""
    if share.dtype != torch.float32:
        return torch.special.ndtri(share)
    offset, depth = share - 0.5, (-torch.minimum(share, 1 - share).log()).sqrt()
    tail = torch.where(depth <= 5, _ratio(depth - 1.6, *TAIL), _ratio(depth - 5, *FAR_TAIL))
    centre = offset * _ratio(0.180625 - offset * offset, *CENTRE)
    return torch.where(offset.abs() <= 0.425, centre, tail * offset.sign())


def _ratio(x: Tensor, above: Sequence[float], below: Sequence[float]) -> Tensor:
    def polynomial(coefficients: Sequence[float]) -> Tensor:
        total = torch.full_like(x, coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            total = total * x + coefficient
        return total

    return polynomial(above) / polynomial(below)


FORMULAS = {torch.ops.aten.special_ndtri.default: normal_quantile}
