"""CDE without the autoencoder: the same Fourier density on the columns themselves."""

import copy
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import torch
from torch import Tensor

from baselines.neural import Network, NeuralMethod
from cde.density.fourier import basis, log_sum
from cde.density.quantiles import quantiles
from cde.density.tensor import CharacteristicTensor
from cde.limits import AFTER_TRAINING, Count, MarkedAfterTraining, Positive, Scaling, Switch, row_by_row
from cde.model.paper import CLUSTERING_ROWS, log_jacobian, start_on_clusters
from cde.training.devices import in_chunks

# Each missing value has a table of its distribution function, so only this many are solved at once.
MISSING_AT_ONCE = 4096


class ColumnDensity(Network):
    """A characteristic tensor on the sigmoids of the scaled columns."""

    def __init__(self, columns: int, method: "PartOne", generator: torch.Generator) -> None:
        super().__init__()
        self.density = CharacteristicTensor(columns, method.rank, method.cutoff, generator=generator)
        self.seed = method.random_state

    def start(self, rows: Tensor) -> None:
        """Put a component on each cluster of `rows`, as CDE does with its latent codes."""
        start_on_clusters(self.density, rows[:CLUSTERING_ROWS], torch.Generator().manual_seed(self.seed))

    def after_step(self) -> None:
        """Keep λ on the simplex."""
        self.density.project()

    def log_prob_in_cube(self, rows: Tensor) -> Tensor:
        """The log-density of the sigmoids of `rows`."""
        return log_sum(self.density.log_terms(rows.sigmoid()))

    def log_prob(self, rows: Tensor) -> Tensor:
        """The log-density of `rows` themselves."""
        return self.log_prob_in_cube(rows) + log_jacobian(rows)

    def medians(self, rows: Tensor) -> Tensor:
        """`rows`, with each NaN replaced by its median given the row's known cells."""
        missing, series = rows.isnan(), self.density.series()
        factors = torch.bmm(series, basis(rows.nan_to_num().sigmoid().T, self.density.cutoff))
        # A missing value's factor integrates to one.
        known = factors.log().masked_fill(missing.T[:, None], 0).sum(0)
        shares, filled = (known + self.density.weights.log()[:, None]).softmax(0).T, rows.clone()
        for places in missing.nonzero().split(MISSING_AT_ONCE):
            row, column = places.T
            mixed = torch.einsum("hf,hfk->hk", shares[row], series[column])
            filled[row, column] = quantiles(mixed, mixed.new_full((len(row), 1), 0.5))[:, 0].logit(1e-7)
        return filled


@dataclass(kw_only=True)
class PartOne(NeuralMethod):
    """CDE's density, fitted to the sigmoids of the scaled columns (after Amiridi et al., 2020).

    It is trained by likelihood, and imputes a missing value with the median of its conditional distribution.

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> PartOne(max_steps=5).fit(X).impute(np.array([[0, 1, np.nan, 2]])).shape
        (1, 4)

    Args:
        rank: The number of components, F.
        cutoff: The highest frequency, K.
        jacobian: Whether the score counts the sigmoid's Jacobian.
        scaling: "robust" or "standard"; the sigmoid suits columns that lie about zero.
        learning_rate: Adam's step size.
    """

    rank: Count = 10
    cutoff: Count = 5
    jacobian: Annotated[Switch, AFTER_TRAINING] = True
    scaling: Scaling = "robust"
    learning_rate: Positive = 3e-3

    free_after_fit = MarkedAfterTraining()

    def build(self, columns: int, generator: torch.Generator) -> ColumnDensity:
        """The untrained density.

        Args:
            columns: How many the table has.
            generator: The source of its first coefficients.
        """
        return ColumnDensity(columns, self, generator)

    def with_settings(self, jacobian: bool) -> Self:
        """The same fit, scoring with or without the Jacobian.

        Args:
            jacobian: Whether to count it.
        """
        other = copy.copy(self)
        other.jacobian = jacobian
        return other

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-density.

        Args:
            X: Rows with the training columns.
        """
        score = self._density.log_prob if self.jacobian else self._density.log_prob_in_cube
        return in_chunks(score, X, self.device_, self._to_model)

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed, within each column's training range.

        Args:
            X: Rows with NaN for each missing value.
        """
        medians = self._from_model(in_chunks(self._density.medians, X, self.device_, self._to_model))
        return np.where(np.isnan(X), medians.clip(self.scaler_.lowest, self.scaler_.highest), X)

    @property
    def _density(self) -> ColumnDensity:
        assert isinstance(self.network_, ColumnDensity)
        return self.network_
