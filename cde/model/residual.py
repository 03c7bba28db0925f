"""A Student-t model of what the autoencoder fails to rebuild, r = x − g(h(x)).

Its scale matrix depends on the latent code's component f: a full matrix for each component, shrunk
towards the common one, or on wide tables the common matrix times a number.
"""

import torch
from torch import Tensor, nn

DEGREES_OF_FREEDOM = 20
SMALLEST_VARIANCE = 1e-4
# The covariance has columns² entries, and takes columns³ operations to factor.
MOST_COLUMNS = 4000
# Past this, a covariance for each component costs more than the networks.
MOST_COLUMNS_BY_COMPONENT = 200
MOST_ROWS = 10_000


class StudentResidual(nn.Module):
    """The residual density, as whitening matrices and variances."""

    # (F or 1, N, N): r @ whiteners[f] has unit covariance times variances[f].
    whiteners: Tensor
    variances: Tensor
    deviations: Tensor

    def __init__(self, columns: int, rank: int, by_component: bool) -> None:
        super().__init__()
        self.register_buffer("whiteners", torch.eye(columns).repeat(rank if by_component else 1, 1, 1))
        self.register_buffer("variances", torch.ones(rank))
        self.register_buffer("deviations", torch.ones(columns))

    def fit(self, residuals: Tensor, shares: Tensor) -> None:
        """`shares` (F, M) says how much each of the M rows belongs to each component."""
        rows, columns = residuals.shape
        identity = torch.eye(columns, dtype=torch.float64, device=residuals.device)
        common = residuals.double().T @ residuals.double() / rows
        shrinkage = 0.003 + 0.3 * columns / (columns + rows)
        target = torch.diag(common.diagonal() + common.diagonal().mean()) / 2
        common = common.lerp(target, shrinkage) + SMALLEST_VARIANCE * identity
        covariances = common[None]
        if len(self.whiteners) > 1:
            # The common matrix counts for as many rows as a covariance needs to be of full rank.
            prior = columns + 10
            sums = torch.stack([_weighted_scatter(residuals, share) for share in shares])
            covariances = (sums + prior * common) / (shares.sum(1) + prior)[:, None, None]
            covariances += SMALLEST_VARIANCE * identity
        roots = torch.linalg.cholesky(covariances, upper=True)
        self.whiteners.copy_(torch.linalg.solve_triangular(roots, identity, upper=True))
        self.deviations.copy_(common.diagonal().sqrt())
        if len(self.whiteners) == 1:
            sizes = (residuals @ self.whiteners[0]).square().mean(1) + 1e-3
            self.variances.copy_((shares @ sizes + 5 * sizes.mean()) / (shares.sum(1) + 5))

    def log_terms(self, residuals: Tensor) -> Tensor:
        """log p(r | f), shape (F, M), less a constant that is the same for all rows."""
        columns = residuals.shape[1]
        distances = torch.linalg.vector_norm(residuals @ self.whiteners, dim=2).square()
        volumes = self.whiteners.diagonal(dim1=1, dim2=2).log().sum(1) - columns / 2 * self.variances.log()
        tails = torch.log1p(distances / (DEGREES_OF_FREEDOM * self.variances[:, None]))
        return volumes[:, None] - (DEGREES_OF_FREEDOM + columns) / 2 * tails

    def pooled_log_prob(self, residuals: Tensor) -> Tensor:
        """log p(r) with no components, less a constant. The model must have only the common matrix."""
        (whitener,) = self.whiteners
        distances = (residuals @ whitener).square().sum(1)
        return -(DEGREES_OF_FREEDOM + len(whitener)) / 2 * torch.log1p(distances / DEGREES_OF_FREEDOM)

    def sample(self, components: Tensor, generator: torch.Generator) -> Tensor:
        """A residual for each of `components`, drawn from that component."""
        count, columns = len(components), self.whiteners.shape[1]
        chi_squared = (
            torch.randn(count, DEGREES_OF_FREEDOM, generator=generator).square().mean(1, keepdim=True)
        )
        draws = (torch.randn(count, columns, generator=generator) / chi_squared.sqrt()).to(self.whiteners)
        draws *= self.variances[components, None].sqrt()
        for index, whitener in enumerate(self.whiteners):
            rows = (components == index) | (len(self.whiteners) == 1)
            draws[rows] = torch.linalg.solve_triangular(whitener, draws[rows], upper=True, left=False)
        return draws


def _weighted_scatter(residuals: Tensor, share: Tensor) -> Tensor:
    members = share > 1e-3
    weighted = (residuals[members] * share[members, None].sqrt()).double()
    return weighted.T @ weighted
