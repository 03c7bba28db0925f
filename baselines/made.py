"""MADE (Germain et al., 2015), with a Gaussian mixture for each column given those before it."""

import math
from dataclasses import dataclass

import normflows
import numpy as np
import torch
from torch import Tensor, nn

from baselines.exact import ExactDensity
from baselines.made_binary import BernoulliMADE
from baselines.masks import spread_degrees
from baselines.neural import Network, NeuralMethod
from baselines.storable import Storable
from cde.errors import InputError
from cde.limits import Count, Steps, Switch
from cde.training.networks import normal_like, uniform_like

LOG_SCALE_RANGE = (-5.0, 3.0)


class MixtureMADE(Network):
    """The masked network, whose outputs are each column's mixture."""

    def __init__(self, columns: int, width: int, components: int, links: int = 0) -> None:
        super().__init__()
        self.columns, self.components, self.links = columns, components, min(links, columns - 1)
        # Without these, a column hears of those just before it through a unit or two, or not at all.
        self.direct = nn.Parameter(torch.zeros(columns, 3 * components, self.links))
        self.network = normflows.nets.MADE(columns, width, num_blocks=1, output_multiplier=3 * components)
        self.degrees = spread_degrees(self.network)
        with torch.no_grad():
            self.network.final_layer.weight.mul_(0.1)
            # Components that start apart and narrow find separate modes.
            _, means, log_scales = self.network.final_layer.bias.view(columns, 3, components).unbind(1)
            means.copy_(torch.linspace(-1.5, 1.5, components) if components > 1 else torch.zeros(1))
            log_scales.fill_(-0.5)

    def conditionals(self, rows: Tensor) -> Tensor:
        """log p(x_d | x_1 … x_{d−1}), shape (N, D)."""
        outputs = self.network(rows).view(len(rows), self.columns, -1)
        if self.links:
            recent = nn.functional.pad(rows.T, (0, 0, self.links, -1)).unfold(0, self.links, 1)
            outputs = outputs + torch.bmm(self.direct, recent.mT).permute(2, 0, 1)
        outputs = outputs.unflatten(2, (3, self.components))
        # Sums over a short last axis are slow, so the components go first.
        logits, means, log_scales = outputs.permute(2, 3, 0, 1).contiguous()
        log_scales = log_scales.clamp(*LOG_SCALE_RANGE)
        terms = logits - log_scales - 0.5 * ((rows - means) * (-log_scales).exp()) ** 2
        return terms.logsumexp(0) - logits.logsumexp(0) - 0.5 * math.log(2 * math.pi)

    def log_prob(self, rows: Tensor) -> Tensor:
        """The sum of the conditional log-densities of each of `rows`."""
        return self.conditionals(rows).sum(1)

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw column by column, computing each hidden unit once, as soon as its inputs exist."""
        layers = [self.network.initial_layer, *self.network.blocks[0].linear_layers, self.network.final_layer]
        weights = [layer.weight * layer.mask for layer in layers]

        def units(layer: int, which: slice, inputs: Tensor) -> Tensor:
            return torch.addmm(layers[layer].bias[which, None], weights[layer][which, : len(inputs)], inputs)

        rows = weights[0].new_zeros(self.columns, n)
        first, second, last = weights[0].new_zeros(3, len(self.degrees), n)
        ready, size = 0, 3 * self.components
        for column in range(self.columns):
            new = slice(ready, ready := int((self.degrees <= column).sum()))
            if new.stop > new.start:
                entering = units(0, new, rows[:column])
                first[new] = entering.relu()
                second[new] = units(1, new, first[:ready]).relu()
                last[new] = entering + units(2, new, second[:ready])
            outputs = units(3, slice(column * size, (column + 1) * size), last[:ready])
            recent = rows[max(0, column - self.links) : column]
            outputs += self.direct[column, :, self.links - len(recent) :] @ recent
            logits, means, log_scales = outputs.view(3, self.components, n)
            edges = logits.softmax(0).cumsum(0)[:-1]
            chosen = (edges < uniform_like(rows[0], generator)).sum(0, keepdim=True)
            scale = log_scales.gather(0, chosen).clamp(*LOG_SCALE_RANGE).exp()
            rows[column] = means.gather(0, chosen) + scale * normal_like(scale, generator)
        return rows.T


@dataclass(kw_only=True)
class MADE(ExactDensity, Storable):
    """MADE (Germain et al., 2015): one masked network gives every conditional.

        p(x) = Π_j p(x_j | x_1, …, x_{j−1})

    Examples:
        >>> import numpy as np
        >>> X = np.random.default_rng(0).normal(size=(100, 4))
        >>> MADE(max_steps=5).fit(X).score_samples(X).shape
        (100,)

    Args:
        binary: Whether each pixel is black or white: a Bernoulli with links from all before it.
        width: The hidden units.
        components: The Gaussians for each column, unless `binary`.
        links: The direct connections to a column from those just before it, unless `binary`.
    """

    binary: Switch = False
    width: Count = 512
    components: Count = 3
    # Germain et al.'s direct connections, from this many of the columns before each.
    links: Steps = 0

    def build(self, columns: int, generator: torch.Generator) -> Network:
        """The untrained network: Bernoulli if `binary`, else with mixtures.

        Args:
            columns: How many the table has.
            generator: The source of its first weights.
        """
        if self.binary:
            return BernoulliMADE(columns, self.width)
        return MixtureMADE(columns, self.width, self.components, self.links)

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed by gradient ascent. A binary MADE refuses.

        Args:
            X: Rows with NaN for each missing value.
        """
        if self.binary:
            raise InputError("a binary MADE has no gradient to impute by")
        return super().impute(X)

    def log_likelihood(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-density; for a binary MADE, the log-probability of its bits.

        Args:
            X: Rows with the training columns.
        """
        return self.score_samples(X) if self.binary else super().log_likelihood(X)

    def _training_rows(self, X: np.ndarray) -> Tensor:
        if self.binary and not self.bounded:
            raise InputError("binary=True is for pixels in [0, 1], and needs bounded=True")
        return (NeuralMethod if self.binary else ExactDensity)._training_rows(self, X)

    def _loss(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        return (NeuralMethod if self.binary else ExactDensity)._loss(self, rows, generator)

    def _to_model(self, X: np.ndarray) -> np.ndarray:
        return X if self.binary else super()._to_model(X)

    def _from_model(self, rows: np.ndarray) -> np.ndarray:
        return rows if self.binary else super()._from_model(rows)
