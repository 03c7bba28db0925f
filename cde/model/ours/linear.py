"""The best linear guess at a row's holes. A network learns exact sums and smooth signals slowly."""

import torch
from torch import Tensor, nn

from cde.training.scaling import KNEE

SOLVER_STEPS = 20


class LinearGuess(nn.Module):
    """The conditional mean under one Gaussian. `bent` first straightens the robust scaling's tails."""

    mean: Tensor
    precision: Tensor

    def __init__(self, columns: int, bent: bool) -> None:
        super().__init__()
        self.bent = bent
        self.register_buffer("mean", torch.zeros(columns))
        self.register_buffer("precision", torch.eye(columns))

    def fit(self, rows: Tensor) -> None:
        values = self._straight(rows).double()
        self.mean.copy_(values.mean(0))
        offsets = values - values.mean(0)
        covariance = offsets.T @ offsets / len(rows)
        ridge = covariance.diagonal() * (1e-4 + 0.05 * rows.shape[1] / len(rows)) + 1e-6
        self.precision.copy_(torch.linalg.inv(covariance + torch.diag(ridge)))

    def forward(self, start: Tensor, hidden: Tensor) -> Tensor:
        """Conjugate gradients on each row's hidden cells, which is exact for up to SOLVER_STEPS holes."""
        offsets, free = self._straight(start) - self.mean, hidden.to(start.dtype)
        pull = -(offsets @ self.precision) * free
        direction, size = torch.zeros_like(pull), torch.ones_like(pull[:, :1])
        for _ in range(SOLVER_STEPS):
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
