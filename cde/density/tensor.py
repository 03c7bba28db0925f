"""The low-rank characteristic tensor, as a density on the unit cube."""

import math
from collections.abc import Mapping, Sequence

import torch
from torch import Tensor, nn

from cde.density.fourier import FLOOR, LogComponents, basis, log_sum, squaring_maps
from cde.density.quantiles import integrals, quantiles

COEFFICIENTS = ("nonnegative", "free")
# Keeps log λ and its gradient finite where the projection has put a weight at zero.
SMALLEST_WEIGHT = 1e-8


class CharacteristicTensor(nn.Module):
    """A density on [0, 1]^D whose Fourier coefficients form a tensor of low rank.

        f(z) = Σ_f λ_f Π_d Σ_{k=−K..K} A_d(k, f) exp(−2πj k z_d)

    When you train it yourself, call `project()` after each step.

    Examples:
        >>> density = CharacteristicTensor(dim=2, rank=3, cutoff=4)
        >>> density.log_prob(density.sample(5)).shape
        torch.Size([5])
        >>> density.condition({0: 0.3}).dim, density.marginal([1]).cdf(torch.ones(1, 1)).round().item()
        (1, 1.0)

    Args:
        dim: The number of coordinates, D.
        rank: The number of components, F.
        cutoff: The highest frequency, K.
        coefficients: With "nonnegative" each column of A_d is the autocorrelation of a free complex
            vector, so f is a true density whatever the parameters. With "free" the columns are the
            parameters, as the paper writes them; a factor can then be negative, and counts as `FLOOR`.
        generator: For the random start.
    """

    to_values: Tensor
    to_series: Tensor

    def __init__(
        self,
        dim: int,
        rank: int,
        cutoff: int,
        coefficients: str = "nonnegative",
        generator: torch.Generator | None = None,
    ) -> None:
        super().__init__()
        for name, value in (("dim", dim), ("rank", rank), ("cutoff", cutoff)):
            if value < 1:
                raise ValueError(f"{name} must be at least 1, not {value}")
        if coefficients not in COEFFICIENTS:
            raise ValueError(f"coefficients must be one of {COEFFICIENTS}, not {coefficients!r}")
        self.dim, self.rank, self.cutoff, self.coefficients = dim, rank, cutoff, coefficients
        to_values, to_series = squaring_maps(cutoff)
        self.register_buffer("to_values", to_values.float(), persistent=False)
        self.register_buffer("to_series", to_series.float(), persistent=False)
        roots = 0.2 * torch.randn(dim, rank, 2 * cutoff + 2, generator=generator or torch.Generator())
        roots[..., 0] += 1
        self.spectrum = nn.Parameter(self._parameters_for(roots))
        # F times λ: a step that suits the networks would wipe out weights of size 1/F.
        self.mixing = nn.Parameter(torch.ones(rank))

    @property
    def weights(self) -> Tensor:
        """λ, shape (F,)."""
        # Dividing by the sum centres the gradient. Without it Adam raises every weight alike,
        # and the projection undoes the step.
        positive = self.mixing.clamp(min=0) + SMALLEST_WEIGHT
        return positive / positive.sum()

    @property
    def factors(self) -> Tensor:
        """The paper's A_d: complex, shape (D, 2K + 1, F); row K is k = 0."""
        series = self.series()
        upper = torch.complex(series[..., 1 : self.cutoff + 1], series[..., self.cutoff + 1 :]) / 2
        return torch.cat([upper.flip(2).conj(), torch.ones_like(upper[..., :1]), upper], dim=2).mT

    def series(self) -> Tensor:
        """The factors in the real form of `cde.density.fourier`, shape (D, F, 2K + 1)."""
        waves = self.spectrum if self.coefficients == "free" else self._square(self.spectrum)
        return nn.functional.pad(waves, (1, 0), value=1.0)

    def log_terms(self, z: Tensor, series: Tensor | None = None) -> Tensor:
        """log λ_f + log p(z | f) for z in the cube, shape (F, N).

        Args:
            z: Points of shape (N, D).
            series: What `series()` gives, if you already have it.
        """
        series = self.series() if series is None else series
        # A compiler cannot follow `LogComponents`, and does as well with the formula.
        if self.coefficients == "free" or torch.compiler.is_compiling():
            factors = torch.bmm(series, basis(z.T, self.cutoff))
            terms = (factors.clamp(min=FLOOR) if self.coefficients == "free" else factors).log().sum(0)
        else:
            terms = LogComponents.apply(z, series)
        return terms + self.weights.log()[:, None]

    def log_prob(self, z: Tensor) -> Tensor:
        """log f(z); −inf outside the cube.

        Args:
            z: Points of shape (N, D).
        """
        if z.ndim != 2 or z.shape[1] != self.dim:
            raise ValueError(f"z must have shape (N, {self.dim}), not {tuple(z.shape)}")
        inside = log_sum(self.log_terms(z.to(self.spectrum.dtype)))
        if len(z) == 0 or (z.min() >= 0 and z.max() <= 1):
            return inside
        return inside.masked_fill(((z < 0) | (z > 1)).any(1), -math.inf)

    def cdf(self, z: Tensor) -> Tensor:
        """P(Z ≤ z) in every coordinate.

        Args:
            z: Points of shape (N, D).
        """
        if z.ndim != 2 or z.shape[1] != self.dim:
            raise ValueError(f"z must have shape (N, {self.dim}), not {tuple(z.shape)}")
        inside = z.to(self.spectrum.dtype).clamp(0, 1).T
        factors = inside[:, None] + torch.bmm(integrals(self.series()), basis(inside, self.cutoff))
        return self.weights @ factors.prod(0)

    def marginal(self, coordinates: Sequence[int]) -> "CharacteristicTensor":
        """The density of some coordinates. Each other factor integrates to one.

        Args:
            coordinates: Counted from 0, in the order wanted.
        """
        return self._part(self._coordinates(coordinates), self.weights)

    def condition(self, given: Mapping[int, float]) -> "CharacteristicTensor":
        """The density of the other coordinates, given some. Only λ changes.

        Args:
            given: The value of each known coordinate.
        """
        known = self._coordinates(list(given))
        z = self.spectrum.new_tensor([[float(value) for value in given.values()]])
        if len(known) == self.dim or not ((z >= 0) & (z <= 1)).all():
            raise ValueError("the given values must lie in [0, 1], and leave at least one coordinate free")
        shares = self.marginal(known).log_terms(z)[:, 0].softmax(0)
        return self._part([at for at in range(self.dim) if at not in known], shares)

    def sample(self, n: int, generator: torch.Generator | None = None) -> Tensor:
        """Draw points, of shape (n, D).

        Args:
            n: How many.
            generator: The source of randomness; without one, every call draws anew.
        """
        return self.sample_with_components(n, generator)[0]

    @torch.no_grad()
    def sample_with_components(
        self, n: int, generator: torch.Generator | None = None
    ) -> tuple[Tensor, Tensor]:
        """Draw a component for each point, then each coordinate by its inverse CDF.

        Args:
            n: How many points.
            generator: The source of randomness; without one, every call draws anew.
        """
        if generator is None:
            generator = torch.Generator()
            generator.seed()
        series = self.series()
        edges = self.weights.cumsum(0)[:-1]
        components = torch.searchsorted(edges, torch.rand(n, generator=generator).to(series), right=True)
        z = series.new_empty(n, self.dim)
        counts = components.bincount(minlength=self.rank).tolist()
        for component, rows in enumerate(components.argsort(stable=True).split(counts)):
            if len(rows):
                levels = torch.rand(self.dim, len(rows), generator=generator).to(series)
                z[rows] = quantiles(series[:, component], levels).T
        return z, components

    @torch.no_grad()
    def project(self) -> None:
        """Move λ to the nearest point of the probability simplex."""
        totals = self.mixing.sort(descending=True).values.cumsum(0) - self.rank
        shift = (totals / torch.arange(1, self.rank + 1, device=totals.device)).max()
        self.mixing.sub_(shift).clamp_(min=0)

    @torch.no_grad()
    def start_from(self, means: Tensor, deviations: Tensor, weights: Tensor) -> None:
        """Make each component a bump.

        Args:
            means: The bumps' centres, of shape (F, D).
            deviations: Their standard deviations, of shape (F, D).
            weights: Their weights, of shape (F,).
        """
        order = torch.arange(self.cutoff + 1).to(means)
        # Narrower bumps than the cutoff can draw would ring.
        widths = deviations.clamp(min=0.4 / (self.cutoff + 1)).T[..., None]
        sizes = (-((2 * math.pi * (order - self.cutoff / 2) * widths) ** 2)).clamp(min=-20).exp()
        sizes = sizes / sizes.norm(dim=2, keepdim=True)
        angles = 2 * math.pi * order * means.T[..., None]
        self.spectrum.copy_(self._parameters_for(torch.cat([sizes * angles.cos(), sizes * angles.sin()], 2)))
        self.mixing.copy_(weights / weights.mean())

    def _coordinates(self, coordinates: Sequence[int]) -> list[int]:
        chosen = [int(at) for at in coordinates]
        if not chosen or len(set(chosen)) < len(chosen) or not set(chosen) <= set(range(self.dim)):
            raise ValueError(f"give one or more different coordinates from 0 to {self.dim - 1}, not {chosen}")
        return chosen

    @torch.no_grad()
    def _part(self, coordinates: list[int], weights: Tensor) -> "CharacteristicTensor":
        part = CharacteristicTensor(len(coordinates), self.rank, self.cutoff, self.coefficients).to(
            self.spectrum
        )
        part.spectrum.copy_(self.spectrum[coordinates])
        part.mixing.copy_(self.rank * weights)
        return part.requires_grad_(self.spectrum.requires_grad)

    def _square(self, roots: Tensor) -> Tensor:
        values = roots @ self.to_values
        series = (values * values) @ self.to_series
        return series[..., 1:] * ((1 - FLOOR) / series[..., :1])

    def _parameters_for(self, roots: Tensor) -> Tensor:
        return self._square(roots) if self.coefficients == "free" else roots
