"""Imputation by one Gaussian's conditional mean. A network learns exact sums and smooth signals slowly."""

import torch
from torch import Tensor, nn

from cde.training.networks import normal_like
from cde.training.scaling import KNEE

SOLVER_STEPS = 20


class ConditionalGaussian(nn.Module):
    """The conditional mean under one Gaussian. `bent` first straightens the robust scaling's tails."""

    mean: Tensor
    precision: Tensor

    def __init__(self, columns: int, bent: bool, steps: int = SOLVER_STEPS) -> None:
        super().__init__()
        self.bent, self.steps = bent, steps
        self.register_buffer("mean", torch.zeros(columns))
        self.register_buffer("precision", torch.eye(columns))

    def fit(self, rows: Tensor) -> None:
        """Estimate the mean and a ridged precision matrix from whole `rows`."""
        values = self._straight(rows).double()
        self.mean.copy_(values.mean(0))
        offsets = values - values.mean(0)
        covariance = offsets.T @ offsets / len(rows)
        ridge = covariance.diagonal() * (1e-4 + 0.05 * rows.shape[1] / len(rows)) + 1e-6
        self.precision.copy_(torch.linalg.inv(covariance + torch.diag(ridge)))

    def fit_with_missing(self, rows: Tensor, rounds: int, generator: torch.Generator) -> None:
        """Stochastic EM. Missing values are drawn: their means would make the columns agree too well."""
        hidden = rows.isnan()
        completed = rows.nanmean(0).nan_to_num().where(hidden, rows)
        self.fit(completed)
        for _ in range(rounds if hidden.any() else 0):
            root = torch.linalg.cholesky(self.precision.double()).to(rows)
            noise = torch.linalg.solve_triangular(root, normal_like(rows, generator), upper=False, left=False)
            completed = (self(self.mean.where(hidden, rows - noise), hidden) + noise).where(hidden, rows)
            self.fit(completed)

    def forward(self, start: Tensor, hidden: Tensor) -> Tensor:
        """Conjugate gradients on each row's hidden cells, which is exact for up to `steps` missing values."""
        offsets, free = self._straight(start) - self.mean, hidden.to(start.dtype)
        pull = -(offsets @ self.precision) * free
        direction, size = torch.zeros_like(pull), torch.ones_like(pull[:, :1])
        for _ in range(self.steps):
            scaled = pull / self.precision.diagonal()
            size, previous = (pull * scaled).sum(1, keepdim=True), size
            direction = scaled + size / previous.clamp(min=1e-12) * direction
            change = (direction @ self.precision) * free
            step = size / (direction * change).sum(1, keepdim=True).clamp(min=1e-12)
            offsets, pull = offsets + step * direction, pull - step * change
        values = offsets + self.mean
        return (KNEE * torch.asinh(values / KNEE) if self.bent else values).where(hidden, start)

    def _straight(self, rows: Tensor) -> Tensor:
        return KNEE * torch.sinh((rows / KNEE).clamp(-12, 12)) if self.bent else rows
