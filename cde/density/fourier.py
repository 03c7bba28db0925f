"""Mixtures of products of real Fourier series, evaluated quickly.

With A_0 = 1 and A_{-k} the conjugate of A_k, the paper's factor Σ_k A_k exp(−2πjkz) equals

    p(z) = 1 + Σ_{k=1..K} 2 Re(A_k) cos(2πkz) + 2 Im(A_k) sin(2πkz).

A *series* here is the real vector (1, 2 Re A_1..K, 2 Im A_1..K), shape (D, F, 2K + 1).
"""

import math
from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor

# Every factor is mixed with this much of the uniform density, so rounding cannot take it below zero.
FLOOR = 1e-4
# FLOOR ** GROUP is still a normal float32, so one logarithm serves this many factors.
GROUP = 8
# Smaller responsibilities change no gradient, and would fill the products with slow denormals.
SMALLEST_LOG_SHARE = -40.0


def frequencies(cutoff: int, like: Tensor) -> Tensor:
    """2πk for k from 1 to `cutoff`, with the dtype and device of `like`."""
    return 2 * math.pi * torch.arange(1, cutoff + 1, dtype=like.dtype, device=like.device)


def basis(z: Tensor, cutoff: int) -> Tensor:
    """(1, cos 2πkz, sin 2πkz) for z of shape (D, N), as (D, 2K + 1, N)."""
    if (z.requires_grad and torch.is_grad_enabled()) or torch.compiler.is_compiling():
        angles = frequencies(cutoff, z)[:, None] * z[:, None, :]
        return torch.cat([torch.ones_like(angles[:, :1]), angles.cos(), angles.sin()], dim=1)
    # A product costs far less than a cosine, so double the known waves by the addition formulas.
    waves = z.new_empty(len(z), 2 * cutoff + 1, z.shape[1])
    cos, sin, angle = waves[:, 1 : cutoff + 1], waves[:, cutoff + 1 :], 2 * math.pi * z
    waves[:, 0], cos[:, 0], sin[:, 0] = 1, angle.cos(), angle.sin()
    known = 1
    while known < cutoff:
        new = min(known, cutoff - known)
        turn_cos, turn_sin = cos[:, known - 1 : known], sin[:, known - 1 : known]
        low_cos, low_sin = cos[:, :new], sin[:, :new]
        torch.mul(low_cos, turn_cos, out=cos[:, known : known + new]).addcmul_(low_sin, turn_sin, value=-1)
        torch.mul(low_sin, turn_cos, out=sin[:, known : known + new]).addcmul_(low_cos, turn_sin)
        known += new
    return waves


def squaring_maps(cutoff: int) -> tuple[Tensor, Tensor]:
    """Matrices that take a complex vector c to the series of |Σ_n c_n exp(−2πjnz)|².

    The first gives the real and imaginary part of the sum at 2K + 1 even points; the second turns
    their squares into the series. That is the autocorrelation of c, in two real products.
    """
    size = 2 * cutoff + 1
    points = torch.arange(size, dtype=torch.float64) / size
    angles = 2 * math.pi * torch.arange(cutoff + 1, dtype=torch.float64)[:, None] * points
    cos, sin = angles.cos(), angles.sin()
    to_values = torch.cat([torch.cat([cos, -sin], 1), torch.cat([sin, cos], 1)])
    to_series = torch.cat([cos[:1], 2 * cos[1:], 2 * sin[1:]]).T / size
    return to_values, torch.cat([to_series, to_series])


class LogComponents(torch.autograd.Function):
    """log Π_d p_{d,f}(z_d) for z (N, D) and series (D, F, 2K + 1), as (F, N).

    The (D, F, N) factors never exist at once. They pass GROUP coordinates at a time through one
    buffer that stays in the CPU's cache, and the backward pass makes them again, which is
    quicker than fetching them from memory.
    """

    @staticmethod
    def forward(ctx: Any, z: Tensor, series: Tensor) -> Tensor:
        """For each component and each point of `z`, the log of the product of its `series`."""
        waves = basis(z.T.contiguous(), series.shape[2] // 2)
        ctx.save_for_backward(series, waves)
        total = z.new_zeros(series.shape[1], len(z))
        for _, values in _factor_blocks(series, waves):
            while (count := len(values)) > 1:
                values[: count // 2].mul_(values[(count + 1) // 2 :])
                values = values[: (count + 1) // 2]
            total += values[0].log_()
        return total

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, upstream: Tensor) -> tuple[Tensor | None, Tensor | None]:
        """The gradients for the points and for the series."""
        series, waves = ctx.saved_tensors
        cutoff = series.shape[2] // 2
        rates = frequencies(cutoff, series)
        slopes = torch.cat(
            [series[..., cutoff + 1 :] * rates, series[..., 1 : cutoff + 1] * -rates], dim=2
        ).mT
        upstream = upstream.contiguous()
        for_z, for_series = [], []
        for block, values in _factor_blocks(series, waves):
            shares = torch.div(upstream, values, out=values)
            if ctx.needs_input_grad[0]:
                for_z.append(torch.bmm(slopes[block], shares).mul_(waves[block, 1:]).sum(1))
            if ctx.needs_input_grad[1]:
                for_series.append(torch.bmm(waves[block], shares.mT).mT)
        return (torch.cat(for_z).T if for_z else None, torch.cat(for_series) if for_series else None)


def _factor_blocks(series: Tensor, waves: Tensor) -> Iterator[tuple[slice, Tensor]]:
    dim, rank, _ = series.shape
    buffer = series.new_empty(min(GROUP, dim), rank, waves.shape[2])
    for start in range(0, dim, GROUP):
        block = slice(start, min(start + GROUP, dim))
        yield block, torch.bmm(series[block], waves[block], out=buffer[: block.stop - start])


def log_sum(terms: Tensor) -> Tensor:
    """`logsumexp` over the first axis, with gradients that are never denormal."""
    return _LogSum.apply(terms)


class _LogSum(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, terms: Tensor) -> Tensor:
        largest = terms.amax(0)
        shares = (terms - largest).clamp_(min=SMALLEST_LOG_SHARE).exp_()
        total = shares.sum(0)
        ctx.save_for_backward(shares, total)
        return total.log() + largest

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, upstream: Tensor) -> Tensor:
        shares, total = ctx.saved_tensors
        return shares * (upstream / total)
