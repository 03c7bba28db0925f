"""Gaussianization flow (Meng, Song, Song and Ermon, 2020).

A layer sends each column through Φ⁻¹ of a logistic-mixture CDF, then rotates by Householder
reflections. Both start from the data, as in rotation-based iterative Gaussianization.
"""

import math
from dataclasses import dataclass
from typing import Any

import normflows
import torch
from torch import Tensor, nn

from baselines.exact import ExactDensity
from baselines.flow import Flow
from baselines.storable import Storable
from cde.errors import InputError
from cde.limits import Count, Positive, Steps, Switch, Weight

# A standard logistic keeps this share of every mixture, so no CDF rounds to 0 or 1 within ±EDGE.
# Beyond EDGE the map goes on with slope 1, and so the density is finite everywhere.
WIDE_SHARE = 0.01
EDGE = 20.0
SMALLEST_LOG_SCALE = -4.0
STARTING_ROWS = 5000


class MixtureTail(torch.autograd.Function):
    """Σ_k w_k σ(a_k) and Σ_k w_k r_k σ'(a_k), where a_k = side · r_k (x − m_k).

    That is the CDF (side 1) or its complement (side −1), and the density. One component at a time
    and with its own gradient, because autograd's (K, N, D) temporaries make it several times slower.
    """

    @staticmethod
    def forward(
        ctx: Any, x: Tensor, side: Tensor, weights: Tensor, means: Tensor, rates: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The mixture's tail on the given `side` of `x`, and its density there."""
        tail, density, levels = torch.zeros_like(x), torch.zeros_like(x), []
        for weight, mean, rate in zip(weights, means, rates, strict=True):
            level = (x - mean).mul_(rate).mul_(side).clamp_(-40, 40).sigmoid_()
            tail.addcmul_(level, weight)
            density.addcmul_(torch.addcmul(level, level, level, value=-1), weight * rate)
            levels.append(level)
        ctx.save_for_backward(x, side, weights, means, rates, *levels)
        return tail, density

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, for_tail: Tensor, for_density: Tensor) -> tuple[Tensor | None, ...]:
        """The gradients for `x` and for the mixture's parameters."""
        x, side, weights, means, rates, *levels = ctx.saved_tensors
        for_x, sums = torch.zeros_like(x), []
        signed_tail, signed_density = for_tail * side, for_density * side
        for weight, rate, level in zip(weights, rates, levels, strict=True):
            slope = torch.addcmul(level, level, level, value=-1)
            bend = torch.addcmul(signed_density, signed_density, level, value=-2)
            # The gradient for r_k (x − m_k), less the factor w_k.
            inner = torch.addcmul(signed_tail, bend, rate).mul_(slope)
            for_x.addcmul_(inner, weight * rate)
            if ctx.needs_input_grad[2]:
                parts = (for_tail * level, slope.mul_(for_density), inner, inner * x)
                sums.append(torch.stack([part.sum(0) for part in parts]))
        if not sums:
            return for_x, None, None, None, None
        by_level, by_slope, by_inner, by_moment = torch.stack(sums, dim=1)
        for_rates = weights * (by_slope + by_moment - means * by_inner)
        return for_x, None, by_level + rates * by_slope, -weights * rates * by_inner, for_rates


class Gaussianize(normflows.flows.Flow):
    """Maps each column through the CDF of a mixture of logistics, and then the normal's inverse CDF."""

    def __init__(self, columns: int, components: int, bandwidth: float = 1.0) -> None:
        super().__init__()
        self.bandwidth = bandwidth
        self.logits = nn.Parameter(torch.zeros(components, columns))
        self.means = nn.Parameter(torch.zeros(components, columns))
        self.log_scales = nn.Parameter(torch.zeros(components, columns))

    def start(self, rows: Tensor) -> None:
        """A kernel estimate: one component for each equal share of the sorted values."""
        groups = rows.sort(0).values.tensor_split(len(self.means))
        for index, group in enumerate(groups):
            self.means[index] = group.mean(0)
            self.log_scales[index] = (
                self.bandwidth * (group.std(0, correction=0) + 0.1 * rows.std(0)) + 0.02
            ).log()

    def inverse(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """`rows` as noise, and each one's log-determinant."""
        noise, density = self._map(rows, self._mixture())
        inner = noise - (rows - rows.clamp(-EDGE, EDGE))
        log_slope = density.log() + 0.5 * (inner * inner + math.log(2 * math.pi))
        return noise, log_slope.where(rows.abs() <= EDGE, 0).sum(1)

    def forward(self, noise: Tensor) -> tuple[Tensor, None]:
        """Invert by bisection; sampling needs no log-determinant."""
        mixture = self._mixture()
        ends = self._map(noise.new_tensor([[-EDGE], [EDGE]]).expand(2, noise.shape[1]), mixture)[0]
        halvings = 24 if noise.dtype == torch.float32 else 50
        pieces = []
        for piece in noise.split(128):
            inner = piece.clamp(ends[0], ends[1])
            rows = torch.zeros_like(piece)
            for halving in range(1, halvings + 1):
                side, tail, _ = self._tail(rows, mixture)
                target = 0.5 * torch.erfc(-side * inner / math.sqrt(2))
                rows = rows + side * (target - tail).sign() * (EDGE / 2**halving)
            pieces.append(rows + (piece - inner))
        return torch.cat(pieces), None

    def _mixture(self) -> tuple[Tensor, Tensor, Tensor]:
        def with_wide(values: Tensor, wide: float) -> Tensor:
            return nn.functional.pad(values, (0, 0, 0, 1), value=wide)

        return (
            with_wide((1 - WIDE_SHARE) * self.logits.softmax(0), WIDE_SHARE),
            with_wide(self.means, 0.0),
            with_wide((-self.log_scales.clamp(min=SMALLEST_LOG_SCALE)).exp(), 1.0),
        )

    def _tail(self, rows: Tensor, mixture: tuple[Tensor, ...]) -> tuple[Tensor, Tensor, Tensor]:
        # The tail away from zero is the small one, which float32 holds precisely.
        side = torch.copysign(rows.new_ones(()), -rows.detach())
        tail, density = MixtureTail.apply(rows, side, *mixture)
        return side, tail, density

    def _map(self, rows: Tensor, mixture: tuple[Tensor, ...]) -> tuple[Tensor, Tensor]:
        inner = rows.clamp(-EDGE, EDGE)
        side, tail, density = self._tail(inner, mixture)
        return side * torch.special.ndtri(tail) + (rows - inner), density


class Rotate(normflows.flows.Flow):
    """A fixed turn onto the principal axes, then a product of learned Householder reflections."""

    axes: Tensor

    def __init__(self, columns: int, reflections: int, generator: torch.Generator) -> None:
        super().__init__()
        self.register_buffer("axes", torch.eye(columns))
        # A reflection done twice is no change, so pairs make the product start as the identity.
        vectors = torch.randn(columns, max(1, reflections // 2), generator=generator) / math.sqrt(columns)
        self.vectors = nn.Parameter(vectors.repeat_interleave(2, dim=1))

    def start(self, rows: Tensor) -> None:
        """Start from the principal axes of `rows`."""
        self.axes.copy_(torch.linalg.eigh(rows.double().T.cov()).eigenvectors)

    def inverse(self, rows: Tensor) -> tuple[Tensor, float]:
        """`rows` rotated, and the log-determinant of zero."""
        rows = rows @ self.axes
        return rows - (rows @ self.vectors) @ self._core() @ self.vectors.T, 0.0

    def forward(self, noise: Tensor) -> tuple[Tensor, float]:
        """The rotation of `noise` undone."""
        return (noise - (noise @ self.vectors) @ self._core().T @ self.vectors.T) @ self.axes.T, 0.0

    def _core(self) -> Tensor:
        """T such that the product of all the reflections is I − V T Vᵀ."""
        gram = self.vectors.T @ self.vectors
        triangle = gram.triu(1) + torch.diag(gram.diagonal() / 2)
        return torch.linalg.solve_triangular(triangle, torch.eye(len(gram)).to(gram), upper=True)


class Leading(normflows.flows.Flow):
    """A flow on the last coordinates alone: after the first rotation, those of the largest variance.

    In sampling, the others' noise is multiplied by `temperature`.
    """

    def __init__(self, flow: "GaussianizationFlow", temperature: float = 1.0) -> None:
        super().__init__()
        self.flow, self.temperature = flow, temperature

    def start(self, rows: Tensor) -> None:
        """Start the inner flow from the leading directions of `rows`."""
        self.flow.start(rows[:, -self.flow.columns :])

    def inverse(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """`rows` with their leading directions mapped to noise, and the log-determinant."""
        noise, log_determinant = self.flow.to_noise(rows[:, -self.flow.columns :])
        return torch.cat([rows[:, : -self.flow.columns], noise], dim=1), log_determinant

    def forward(self, noise: Tensor) -> tuple[Tensor, None]:
        """Rows from `noise`, whose minor directions are scaled by the temperature."""
        rows = self.flow.to_data(noise[:, -self.flow.columns :])
        return torch.cat([self.temperature * noise[:, : -self.flow.columns], rows], dim=1), None


class GaussianizationFlow(Flow):
    """A flow whose layers start from the data."""

    def start(self, rows: Tensor) -> None:
        """Start each layer from `rows` as the layers before it leave them."""
        rows = rows[:STARTING_ROWS]
        layer: Any
        for layer in self.layers:
            layer.start(rows)
            rows, _ = layer.inverse(rows)


def _freeze(layer: nn.Module) -> None:
    """Its parameters become buffers: they still start from the data, and then stay."""
    for name, parameter in list(layer.named_parameters()):
        delattr(layer, name)
        layer.register_buffer(name, parameter.detach())


@dataclass(kw_only=True)
class GF(ExactDensity, Storable):
    """A Gaussianization flow (Meng et al., 2020): T alternates column-wise maps and rotations.

        log p(x) = log N(T(x); 0, I) + log |det ∂T/∂x|

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> GF(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        layers: How many Gaussianizing layers, with a rotation between each two.
        components: The logistics for each column.
        reflections: The learned Householder reflections in a rotation.
        leading: How many principal axes the leading layers act on.
        leading_layers: With `layers=2`, how many more layers act on those axes alone.
        train_front: False leaves the full layers as they start, and trains only the leading ones.
        minor_temperature: The share of their noise that samples get along the other axes.
        bandwidth: Scales the logistics that the layers start with; at 0.55 each has its rows' variance.
    """

    layers: Count = 4
    components: Count = 6
    reflections: Count = 32
    leading: Count = 32
    leading_layers: Steps = 0
    train_front: Switch = True
    minor_temperature: Weight = 1.0
    bandwidth: Positive = 1.0

    def build(self, columns: int, generator: torch.Generator) -> Flow:
        """The untrained flow.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        layers = [
            Gaussianize(columns, self.components, self.bandwidth),
            *self._turns(columns, self.layers - 1, generator),
        ]
        if not self.train_front:
            if not self.leading_layers:
                raise InputError("train_front=False leaves nothing to train; set leading_layers")
            for layer in layers:
                _freeze(layer)
        if self.leading_layers:
            few = min(self.leading, columns)
            layers.append(
                Leading(
                    GaussianizationFlow(few, self._turns(few, self.leading_layers, generator)),
                    self.minor_temperature,
                )
            )
        return GaussianizationFlow(columns, layers)

    def _turns(self, columns: int, count: int, generator: torch.Generator) -> list[normflows.flows.Flow]:
        layers: list[normflows.flows.Flow] = []
        for _ in range(count):
            rotation = Rotate(columns, min(self.reflections, columns), generator)
            layers += [rotation, Gaussianize(columns, self.components, self.bandwidth)]
        return layers
