"""A Gaussian mixture on codes, fitted by scikit-learn and kept as tensors."""

import math

import numpy as np
import torch
from sklearn.mixture import GaussianMixture
from torch import Tensor, nn

from cde.training.networks import normal_like


class LatentMixture(nn.Module):
    """The fitted weights, means and roots of the covariances."""

    weights: Tensor
    means: Tensor
    # Cholesky factors (C, D, D), or standard deviations (C, D) if the covariances are diagonal.
    roots: Tensor

    def __init__(
        self, codes: Tensor, components: int, seed: int, ridge: float = 1e-4, full: bool = True
    ) -> None:
        super().__init__()
        points, self.full = codes.double().cpu().numpy(), full
        fitted = GaussianMixture(
            min(components, len(np.unique(points, axis=0))),
            covariance_type="full" if full else "diag",
            reg_covar=ridge,
            tol=1e-2,
            random_state=seed,
        ).fit(points)
        roots = (np.linalg.cholesky if full else np.sqrt)(fitted.covariances_)
        for name, part in (("weights", fitted.weights_), ("means", fitted.means_), ("roots", roots)):
            self.register_buffer(name, torch.tensor(part).to(codes))

    def log_prob(self, codes: Tensor) -> Tensor:
        """The log-density of `codes`."""
        offsets = codes.T - self.means[..., None]
        if self.full:
            white, sizes = (
                torch.linalg.solve_triangular(self.roots, offsets, upper=False),
                self.roots.diagonal(0, 1, 2),
            )
        else:
            white, sizes = offsets / self.roots[..., None], self.roots
        heights = self.weights.log() - (math.sqrt(2 * math.pi) * sizes).log().sum(1)
        return (heights[:, None] - 0.5 * (white * white).sum(1)).logsumexp(0)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw `n` codes."""
        chosen = torch.multinomial(self.weights.cpu(), n, replacement=True, generator=generator)
        means, roots = self.means[chosen], self.roots[chosen]
        noise = normal_like(means, generator)
        return means + ((roots @ noise[..., None])[..., 0] if self.full else roots * noise)
