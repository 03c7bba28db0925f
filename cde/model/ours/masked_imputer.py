"""The masked imputer, which gives each missing value a distribution.

An imputation is its median, an interval its quantiles, and a draw its inverse CDF.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor

from cde.columns.quantile_transform import QuantileTransform
from cde.model.config import ImputerConfig
from cde.model.ours import logistic_mixture
from cde.model.ours.imputer_network import ImputerNetwork
from cde.model.ours.parameter_uncertainty import ParameterUncertainty
from cde.model.storage import Arrays
from cde.training.devices import in_chunks, to_tensor
from cde.training.loop import Budget, History, train
from cde.training.networks import numbers_in, uniform_like
from cde.training.validation import VALIDATION_SHARE, hold_out

LEARNING_RATE, WEIGHT_DECAY = 0.005, 0.05
# Fewer rows than this are repeated, each time with other cells hidden or drawn, up to so many cells.
STEADY_ROWS, STEADY_CELLS = 2000, 1_250_000
GAUSSIAN_ROWS, GAUSSIAN_ROUNDS = 10_000, 12
# A row with more missing values than this draws several in one pass.
MOST_PASSES = 64
CALIBRATED_SHARES = np.linspace(0, 1, 201)
BLOCK_ROWS = 16_384
# The share of a decoded row's cells that its redrawing starts from. More made samples easier to detect.
KEPT_SHARE = 0.25


class MaskedImputer:
    """Works on matrices of numbers and category codes, in the data's own units."""

    def __init__(
        self,
        transforms: list[QuantileTransform],
        counts: Sequence[Sequence[int]],
        config: ImputerConfig,
        device: torch.device,
        generator: torch.Generator,
    ) -> None:
        self.transforms, self.device = transforms, device
        # The network takes the numbers first.
        self.order = np.argsort([bool(one) for one in counts], kind="stable")
        categories = [one for one in counts if one]
        self.network = ImputerNetwork(len(transforms), categories, config.linear, generator).to(device)
        # For each of CALIBRATED_SHARES, the quantile below which that share of the validation cells fell.
        self.calibration = CALIBRATED_SHARES
        # How many cells of each column it learned from. An older file does not say.
        self.support: np.ndarray | None = None
        self.history = History()

    @classmethod
    def fitted(
        cls, X: np.ndarray, config: ImputerConfig, counts: Sequence[Sequence[int]], device: torch.device
    ) -> Self:
        """A new imputer of X. Validation rows stop its training, and calibrate its intervals."""
        generator = torch.Generator().manual_seed(config.random_state)
        numeric = (column for column, levels in zip(X.T, counts, strict=True) if not levels)
        imputer = cls(list(map(QuantileTransform.fit, numeric)), counts, config, device, generator)
        network, steps, batch = imputer.network, config.cell_steps, config.batch_size
        # Training would never reach the rows beyond these.
        rows, validation = (
            imputer._examples(X[part[: max(steps * batch, GAUSSIAN_ROWS)]])
            for part in hold_out(len(X), VALIDATION_SHARE, config.random_state)
        )
        validation = _repeated(validation, X.shape[1])
        imputer.support = (~rows[:, : X.shape[1]].isnan()).sum(0).cpu().numpy()
        if network.guide is not None:
            rounds = min(GAUSSIAN_ROUNDS, 2 * network.guide.steps + 2)
            guided = network.guided(_repeated(rows[:GAUSSIAN_ROWS], X.shape[1]))
            network.guide.fit_with_missing(guided, rounds, generator)
        budget = Budget(steps, batch, LEARNING_RATE, config.patience, 1.0, WEIGHT_DECAY, config.compile)
        label = "imputer" if config.verbose else None
        imputer.history = train(network, network.loss, rows, validation, budget, generator, label)
        network.requires_grad_(False)
        imputer._calibrate(validation, generator)
        return imputer

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers the network and the transforms hold."""
        return numbers_in(self.network) + sum(transform.knots.size for transform in self.transforms)

    def quantile(self, X: np.ndarray, share: float, in_range: bool = True) -> np.ndarray:
        """X with that quantile for each missing number, and the likeliest for each missing category."""
        result = X.astype(np.float64)
        for rows in _blocks(np.isnan(X).any(1)):
            values = result[np.ix_(rows, self.order)]
            shares = np.where(np.isnan(values), share, np.nan)
            self._answer(values, self._rows(values), shares, draw=False, in_range=in_range)
            result[np.ix_(rows, self.order)] = values
        return result

    def interval(self, X: np.ndarray, level: float) -> list[np.ndarray]:
        """Two copies of X, imputed with the ends of the calibrated interval of probability `level`."""
        low, high = np.interp([(1 - level) / 2, (1 + level) / 2], CALIBRATED_SHARES, self.calibration)
        # Only the outer end may leave the training range, so an interval always holds the imputation.
        imputed = self.quantile(X, 0.5)
        return [
            outer(self.quantile(X, share, in_range=False), imputed)
            for outer, share in ((np.minimum, low), (np.maximum, high))
        ]

    def draw(self, X: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """X with its missing values drawn, by a model that is itself drawn from those that the data allow."""
        return self._draw(
            X,
            generator,
            None if self.support is None else ParameterUncertainty(self.network, self.support, generator),
        )

    def _draw(
        self, X: np.ndarray, generator: np.random.Generator, uncertainty: ParameterUncertainty | None = None
    ) -> np.ndarray:
        """The missing values are drawn one after another, in an order of each row's own."""
        result = X.astype(np.float64)
        for rows in _blocks(np.isnan(X).any(1)):
            values = result[np.ix_(rows, self.order)]
            missing, inputs = np.isnan(values), self._rows(values)
            turns = (generator.random(missing.shape) + ~missing).argsort(1).argsort(1)
            turns = np.where(
                missing, turns * MOST_PASSES // missing.sum(1, keepdims=True).clip(min=MOST_PASSES), -1
            )
            shares = generator.random(missing.shape)
            if uncertainty is not None:
                shares = uncertainty.shifted(shares, in_chunks(uncertainty.predictors, inputs, self.device))
            for turn in range(turns.max() + 1):
                self._answer(values, inputs, np.where(turns == turn, shares, np.nan), draw=True)
            result[np.ix_(rows, self.order)] = values
        return result

    def redraw(self, X: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """Every cell drawn anew: a random part of each row given the rest, and then the rest."""
        kept = generator.random(X.shape) < KEPT_SHARE
        return self._draw(np.where(kept, np.nan, self._draw(np.where(kept, X, np.nan), generator)), generator)

    def state(self) -> tuple[list[dict[str, Any]], Arrays]:
        """What the model file holds: a description, and arrays."""
        described = [asdict(transform) for transform in self.transforms]
        arrays = {f"line.{at}": transform.pop("knots") for at, transform in enumerate(described)}
        arrays |= {name: tensor.cpu().numpy() for name, tensor in self.network.state_dict().items()}
        arrays |= {} if self.support is None else {"support": self.support}
        return described, arrays | {"calibration": self.calibration}

    @classmethod
    def restored(
        cls,
        described: list[dict[str, Any]],
        arrays: Arrays,
        config: ImputerConfig,
        counts: Sequence[Sequence[int]],
        device: torch.device,
    ) -> Self:
        """The inverse of `state`."""
        transforms = [
            QuantileTransform(arrays[f"line.{at}"], **transform) for at, transform in enumerate(described)
        ]
        imputer = cls(transforms, counts, config, device, torch.Generator())
        imputer.network.load_state_dict(
            {name: torch.tensor(arrays[name]) for name in imputer.network.state_dict()}
        )
        imputer.network.eval().requires_grad_(False)
        imputer.calibration, imputer.support = arrays["calibration"], arrays.get("support")
        return imputer

    def _rows(self, values: np.ndarray) -> np.ndarray:
        """The network's rows, from values in its order."""
        rows = np.empty((len(values), values.shape[1] + len(self.transforms)), dtype=np.float32)
        rows[:, len(self.transforms) : values.shape[1]] = values[:, len(self.transforms) :]
        for at, transform in enumerate(self.transforms):
            rows[:, at], rows[:, values.shape[1] + at] = (
                transform.place(values[:, at]),
                transform.score(values[:, at]),
            )
        return rows

    def _examples(self, X: np.ndarray) -> Tensor:
        values = X[:, self.order].astype(np.float64)
        edges = np.empty((len(X), 2, len(self.transforms)), dtype=np.float32)
        for at, transform in enumerate(self.transforms):
            edges[:, 0, at], edges[:, 1, at] = transform.interval(values[:, at])
        return to_tensor(np.hstack([self._rows(values), edges.reshape(len(X), -1)]), self.device)

    def _answer(
        self, values: np.ndarray, inputs: np.ndarray, shares: np.ndarray, draw: bool, in_range: bool = True
    ) -> None:
        """Answer the cells that have a share, in `values` and in the network's `inputs`."""
        rows, width = np.flatnonzero(~np.isnan(shares).all(1)), values.shape[1]
        answers = in_chunks(
            lambda both: self.network.answer(both[:, :-width], both[:, -width:], draw),
            np.hstack([inputs[rows], shares[rows]], dtype=np.float32),
            self.device,
        )
        wanted = ~np.isnan(shares[rows].T)
        for at in np.flatnonzero(wanted.any(1)):
            found, cells = answers[wanted[at], at], rows[wanted[at]]
            if at < len(self.transforms):
                transform = self.transforms[at]
                values[cells, at] = found = (transform.value if in_range else transform.extrapolated)(found)
                inputs[cells, at], inputs[cells, width + at] = transform.place(found), transform.score(found)
            else:
                values[cells, at] = inputs[cells, at] = found

    def _calibrate(self, validation: Tensor, generator: torch.Generator) -> None:
        """Find where validation cells fall in their distributions; a tie, anywhere in its interval."""
        network = self.network
        rows, asked = network.hide(validation, 0.4 * uniform_like(validation[:, :1], generator), generator)
        parts, centres, _ = network(rows)
        cells = asked[:, : network.numbers].flatten().nonzero()[:, 0]
        start, end = (
            logistic_mixture.cdf(parts[cells], edge) for edge in network.intervals(validation, cells, centres)
        )
        fallen = start.lerp(end, uniform_like(start, generator)).cpu().numpy()
        # A few even ones keep a tiny table's intervals near the network's own.
        self.calibration = np.quantile(np.concatenate([fallen, CALIBRATED_SHARES]), CALIBRATED_SHARES)


def _repeated(rows: Tensor, columns: int) -> Tensor:
    return rows.repeat(max(1, min(STEADY_ROWS, STEADY_CELLS // columns) // len(rows)), 1)


def _blocks(chosen: np.ndarray) -> list[np.ndarray]:
    rows = np.flatnonzero(chosen)
    return [rows[start : start + BLOCK_ROWS] for start in range(0, len(rows), BLOCK_ROWS)]
