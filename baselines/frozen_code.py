"""Control: the paper's model, with its code frozen and another density fitted to it."""

import os
import time
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import torch
from torch import Tensor

from baselines.mixture import CodeMixture
from cde.density.fourier import log_sum
from cde.density.tensor import CharacteristicTensor
from cde.limits import AFTER_TRAINING, Steps, one_of, row_by_row
from cde.model.estimator import CDE
from cde.model.paper import CLUSTERING_ROWS, log_jacobian, start_on_clusters
from cde.training.loop import Budget, Trainable, train
from cde.training.validation import hold_out

CODES = 10_000
# A mixture takes the best of these on validation codes, as the Fourier density takes its best step.
RIDGES = (1e-4, 1e-2, 0.3)


class FourierHead(Trainable):
    """A characteristic tensor on the sigmoid of the code."""

    def __init__(self, density: CharacteristicTensor) -> None:
        super().__init__()
        self.density = density

    def log_prob(self, codes: Tensor) -> Tensor:
        """The log-density of `codes`, with the sigmoid's Jacobian."""
        return log_sum(self.density.log_terms(codes.sigmoid())) + log_jacobian(codes)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw `n` codes."""
        return self.density.sample(n, generator).logit(1e-7)

    def after_step(self) -> None:
        """Put λ back on the simplex."""
        self.density.project()


def _numbers_a_wave(dim: int, cutoff: int) -> int:
    return 1 + 2 * cutoff * dim


def _numbers_a_gaussian(dim: int, full: bool) -> int:
    return 1 + dim + (dim * (dim + 1) // 2 if full else dim)


@dataclass(eq=False, repr=False, kw_only=True)
class FrozenCode(CDE):
    """Give it `residual=False`. The code is trained with a Fourier density, which favours that head."""

    head: Annotated[str, one_of("fourier", "rank-1", "diagonal", "full"), AFTER_TRAINING] = "fourier"
    # What a Gaussian mixture has as many of as the Fourier density.
    equal: Annotated[str, one_of("parameters", "rank"), AFTER_TRAINING] = "parameters"
    head_steps: Annotated[Steps, AFTER_TRAINING] = 1000

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the paper's model to X, and then the other density to its codes."""
        return super().fit(X)._fit_head(X)

    def adopt(self, path: str | os.PathLike[str], X: Any) -> Self:
        """Take the paper's model from `path`, and fit the other density to its codes of X."""
        return super().adopt(path, X)._fit_head(X)

    def with_settings(self, **settings: Any) -> Self:
        """The same code, with the density that these settings ask for."""
        return super().with_settings(**settings)._fit_head(self.rows_)

    @row_by_row
    def score_samples(self, X: Any) -> np.ndarray:
        """The other density's log-density of the codes of X."""
        network = self.ensemble_.members[0].network
        return self._apply(lambda rows: self.head_.log_prob(network.encode(rows)), X)

    # The code's log-density is the score; under this name, tasks report its mean on held-out rows.
    code_log_likelihood = score_samples

    @row_by_row
    @torch.no_grad()
    def sample(self, n: int = 1, random_state: Any = None, as_frame: bool = False, last: Any = ()) -> Any:
        """Decode `n` codes drawn from the other density."""
        codes = self.head_.sample(n, torch.Generator().manual_seed(self._draw_seed(n, random_state)))
        rows = self.scaler_.backward(self.ensemble_.members[0].network.decode(codes).cpu().numpy())
        return self._written(None, rows, as_frame)

    @property
    def weights_(self) -> np.ndarray:
        """Absent: λ belongs to the density that was replaced."""
        raise AttributeError("λ belongs to the density that the head replaced")

    @property
    def n_parameters_(self) -> int:
        """The head's free numbers alone; the autoencoder is the same for all."""
        if isinstance(self.head_, FourierHead):
            density = self.head_.density
            return density.rank * _numbers_a_wave(density.dim, density.cutoff)
        components, dim = self.head_.means.shape
        return components * _numbers_a_gaussian(dim, self.head_.full)

    def _fit_head(self, X: np.ndarray) -> Self:
        self.rows_ = X
        network, seed = self.ensemble_.members[0].network, self.settings_["random_state"]
        codes, validation = (
            torch.tensor(self._apply(network.encode, X[part[:CODES]])).to(network.density.spectrum)
            for part in hold_out(len(X), 0.1, seed)
        )
        dim, rank, cutoff = network.density.dim, network.density.rank, network.density.cutoff
        began = time.process_time()
        self.head_: FourierHead | CodeMixture
        if self.head in ("diagonal", "full"):
            full = self.head == "full"
            count = max(1, round(rank * _numbers_a_wave(dim, cutoff) / _numbers_a_gaussian(dim, full)))
            count = rank if self.equal == "rank" else count
            tried = [CodeMixture(codes, count, seed, ridge, full) for ridge in RIDGES]
            self.head_ = max(tried, key=lambda mixture: mixture.log_prob(validation).mean().item())
        else:
            generator = torch.Generator().manual_seed(seed)
            density = CharacteristicTensor(dim, 1 if self.head == "rank-1" else rank, cutoff).to(codes)
            start_on_clusters(density, codes[:CLUSTERING_ROWS], generator)
            head = self.head_ = FourierHead(density)
            budget = Budget(self.head_steps, self.batch_size, 0.01, compile=self.compile)
            train(head, lambda batch, _: -head.log_prob(batch), codes, validation, budget, generator)
        self.density_seconds_ = time.process_time() - began
        return self
