"""The uncertainty of the imputer's own parameters, which multiple imputation needs in its draws.

A model that was fitted to n values of a column is off by about 1 / √n standard deviations, in a direction
that all rows share. So a drawn table takes one such error for each column, as a Bayesian regression would.
"""

import numpy as np
import torch
from scipy.special import ndtr, ndtri
from torch import Tensor

from cde.model.ours.imputer_network import ImputerNetwork

# A network's error has this many times a regression's variance; chosen on studies 0 to 107 of `pooling`.
FLEXIBILITY = 3.0


class ParameterUncertainty:
    """One table's errors. `support` counts the cells of each column that the network learned from."""

    def __init__(self, network: ImputerNetwork, support: np.ndarray, generator: np.random.Generator) -> None:
        self.network, self.support = network, support.clip(min=1) / FLEXIBILITY
        predictors = 0 if network.guide is None else len(network.guide.mean)
        self.errors = generator.normal(size=(1 + predictors, len(support)))

    def predictors(self, rows: Tensor) -> Tensor:
        """A constant, and what the known cells say of the row, decorrelated."""
        guide, ones = self.network.guide, torch.ones_like(rows[:, :1])
        if guide is None:
            return ones
        given = self.network.guided(rows)
        offsets = guide(guide.mean.where(given.isnan(), given), given.isnan()) - guide.mean
        return torch.cat([ones, offsets @ torch.linalg.cholesky(guide.precision.double()).to(rows)], dim=1)

    def shifted(self, shares: np.ndarray, predictors: np.ndarray) -> np.ndarray:
        """Each share stays uniform, so a cell keeps its distribution; but a column's shares move together."""
        shift = predictors @ self.errors / np.sqrt(self.support)
        variance = np.square(predictors).sum(1, keepdims=True) / self.support
        return ndtr((ndtri(shares) + shift) / np.sqrt(1 + variance))
