"""A distribution for each cell: a fill is its median, an interval its quantiles, a draw its inverse CDF."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import torch
from torch import Tensor

from cde.columns.quantile_transform import QuantileTransform
from cde.model.committee import Settings
from cde.model.ours import logistics
from cde.model.ours.cell_network import CellNetwork
from cde.model.ours.doubt import Doubt
from cde.training.devices import in_chunks, to_tensor
from cde.training.loop import Budget, History, train
from cde.training.networks import numbers_in, uniform_like

LEARNING_RATE, WEIGHT_DECAY = 0.005, 0.05
# Fewer rows than this are repeated, each time with other cells hidden or drawn.
STEADY_ROWS = 2000
GUIDE_ROWS, GUIDE_ROUNDS = 10_000, 12
# A row with more holes than this draws several in one pass.
MOST_PASSES = 64
CALIBRATED_SHARES = np.linspace(0, 1, 201)
BLOCK_ROWS = 16_384
# The share of a decoded row's cells that its redrawing starts from. More made samples easier to detect.
KEPT_SHARE = 0.25


class Cells:
    """Works on matrices of numbers and category codes, in the data's own units."""

    def __init__(
        self,
        lines: list[QuantileTransform],
        counts: Sequence[Sequence[int]],
        settings: Settings,
        device: torch.device,
        generator: torch.Generator,
    ) -> None:
        self.lines, self.device = lines, device
        # The network takes the numbers first.
        self.order = np.argsort([bool(one) for one in counts], kind="stable")
        categories = [one for one in counts if one]
        self.network = CellNetwork(len(lines), categories, settings["linear"], generator).to(device)
        # For each of CALIBRATED_SHARES, the quantile below which that share of the validation cells fell.
        self.calibration = CALIBRATED_SHARES
        # How many cells of each column it learned from. A released file does not say.
        self.support: np.ndarray | None = None

    @classmethod
    def fitted(
        cls,
        X: np.ndarray,
        split: tuple[np.ndarray, np.ndarray],
        counts: Sequence[Sequence[int]],
        settings: Settings,
        device: torch.device,
    ) -> tuple["Cells", History]:
        """Train on the first part of `split`, and stop and calibrate on the second."""
        generator = torch.Generator().manual_seed(settings["random_state"])
        lines = [
            QuantileTransform.fit(column) for column, levels in zip(X.T, counts, strict=True) if not levels
        ]
        cells = cls(lines, counts, settings, device, generator)
        network, steps, batch = cells.network, settings["cell_steps"], settings["batch_size"]
        # Training would never reach the rows beyond these.
        rows, validation = (cells._examples(X[part[: max(steps * batch, GUIDE_ROWS)]]) for part in split)
        validation, cells.support = (
            _repeated(validation),
            (~rows[:, : X.shape[1]].isnan()).sum(0).cpu().numpy(),
        )
        if network.guide is not None:
            rounds = min(GUIDE_ROUNDS, 2 * network.guide.steps + 2)
            network.guide.fit_with_holes(network.guided(_repeated(rows[:GUIDE_ROWS])), rounds, generator)
        compiles = settings.get("compile", False)
        budget = Budget(steps, batch, LEARNING_RATE, settings["patience"], 1.0, WEIGHT_DECAY, compiles)
        label = "cells" if settings["verbose"] else None
        history = train(network, network.loss, rows, validation, budget, generator, label)
        network.requires_grad_(False)
        cells._calibrate(validation, generator)
        return cells, history

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers the network and the lines hold."""
        return numbers_in(self.network) + sum(line.knots.size for line in self.lines)

    def quantile(self, X: np.ndarray, share: float) -> np.ndarray:
        """X with that quantile in each hole among numbers, and the likeliest category in the others."""
        result = X.astype(np.float64)
        for rows in _blocks(np.isnan(X).any(1)):
            values = result[np.ix_(rows, self.order)]
            self._fill(values, self._rows(values), np.where(np.isnan(values), share, np.nan), draw=False)
            result[np.ix_(rows, self.order)] = values
        return result

    def interval(self, X: np.ndarray, level: float) -> list[np.ndarray]:
        """Two copies of X, with the ends of the calibrated interval of probability `level` in its holes."""
        low, high = np.interp([(1 - level) / 2, (1 + level) / 2], CALIBRATED_SHARES, self.calibration)
        # An interval always holds the fill.
        return [self.quantile(X, min(low, 0.5)), self.quantile(X, max(high, 0.5))]

    def draw(self, X: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """X with its holes drawn, by a model that is itself drawn from those that the data allow."""
        return self._draw(
            X, generator, None if self.support is None else Doubt(self.network, self.support, generator)
        )

    def _draw(self, X: np.ndarray, generator: np.random.Generator, doubt: Doubt | None = None) -> np.ndarray:
        """The holes are drawn one after another, in an order of each row's own."""
        result = X.astype(np.float64)
        for rows in _blocks(np.isnan(X).any(1)):
            values = result[np.ix_(rows, self.order)]
            holes, inputs = np.isnan(values), self._rows(values)
            turns = (generator.random(holes.shape) + ~holes).argsort(1).argsort(1)
            turns = np.where(
                holes, turns * MOST_PASSES // holes.sum(1, keepdims=True).clip(min=MOST_PASSES), -1
            )
            shares = generator.random(holes.shape)
            if doubt is not None:
                shares = doubt.shifted(shares, in_chunks(doubt.predictors, inputs, self.device))
            for turn in range(turns.max() + 1):
                self._fill(values, inputs, np.where(turns == turn, shares, np.nan), draw=True)
            result[np.ix_(rows, self.order)] = values
        return result

    def redraw(self, X: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        """Every cell drawn anew: a random part of each row given the rest, and then the rest."""
        kept = generator.random(X.shape) < KEPT_SHARE
        return self._draw(np.where(kept, np.nan, self._draw(np.where(kept, X, np.nan), generator)), generator)

    def state(self) -> tuple[list[dict[str, Any]], dict[str, np.ndarray]]:
        """What the model file holds: a description, and arrays."""
        described = [asdict(line) for line in self.lines]
        arrays = {f"line.{at}": line.pop("knots") for at, line in enumerate(described)}
        arrays |= {name: tensor.cpu().numpy() for name, tensor in self.network.state_dict().items()}
        arrays |= {} if self.support is None else {"support": self.support}
        return described, arrays | {"calibration": self.calibration}

    @classmethod
    def restored(
        cls,
        described: list[dict[str, Any]],
        arrays: dict[str, np.ndarray],
        counts: Sequence[Sequence[int]],
        settings: Settings,
        device: torch.device,
    ) -> "Cells":
        """The inverse of `state`."""
        lines = [QuantileTransform(arrays[f"line.{at}"], **line) for at, line in enumerate(described)]
        cells = cls(lines, counts, settings, device, torch.Generator())
        cells.network.load_state_dict(
            {name: torch.tensor(arrays[name]) for name in cells.network.state_dict()}
        )
        cells.network.eval().requires_grad_(False)
        cells.calibration, cells.support = arrays["calibration"], arrays.get("support")
        return cells

    def _rows(self, values: np.ndarray) -> np.ndarray:
        """The network's rows, from values in its order."""
        rows = np.empty((len(values), values.shape[1] + len(self.lines)), dtype=np.float32)
        rows[:, len(self.lines) : values.shape[1]] = values[:, len(self.lines) :]
        for at, line in enumerate(self.lines):
            rows[:, at], rows[:, values.shape[1] + at] = line.place(values[:, at]), line.score(values[:, at])
        return rows

    def _examples(self, X: np.ndarray) -> Tensor:
        values = X[:, self.order].astype(np.float64)
        edges = np.empty((len(X), 2, len(self.lines)), dtype=np.float32)
        for at, line in enumerate(self.lines):
            edges[:, 0, at], edges[:, 1, at] = line.interval(values[:, at])
        return to_tensor(np.hstack([self._rows(values), edges.reshape(len(X), -1)]), self.device)

    def _fill(self, values: np.ndarray, inputs: np.ndarray, shares: np.ndarray, draw: bool) -> None:
        """Answer the cells that have a share, in `values` and in the network's `inputs`."""
        rows, width = np.flatnonzero(~np.isnan(shares).all(1)), values.shape[1]
        answers = in_chunks(
            lambda both: self.network.answer(both[:, :-width], both[:, -width:], draw),
            np.hstack([inputs[rows], shares[rows]], dtype=np.float32),
            self.device,
        )
        for at, asked in enumerate(~np.isnan(shares[rows].T)):
            found, cells = answers[asked, at], rows[asked]
            if at < len(self.lines):
                values[cells, at] = found = self.lines[at].value(found)
                inputs[cells, at], inputs[cells, width + at] = (
                    self.lines[at].place(found),
                    self.lines[at].score(found),
                )
            else:
                values[cells, at] = inputs[cells, at] = found

    def _calibrate(self, validation: Tensor, generator: torch.Generator) -> None:
        """Find where validation cells fall in their distributions; a tie, anywhere in its interval."""
        network = self.network
        rows, asked = network.hide(validation, 0.4 * uniform_like(validation[:, :1], generator), generator)
        parts, centres, _ = network(rows)
        cells = asked[:, : network.numbers].flatten().nonzero()[:, 0]
        start, end = (
            logistics.cdf(parts[cells], edge) for edge in network.intervals(validation, cells, centres)
        )
        fallen = start.lerp(end, uniform_like(start, generator)).cpu().numpy()
        # A few even ones keep a tiny table's intervals near the network's own.
        self.calibration = np.quantile(np.concatenate([fallen, CALIBRATED_SHARES]), CALIBRATED_SHARES)


def _repeated(rows: Tensor) -> Tensor:
    return rows.repeat(max(1, STEADY_ROWS // len(rows)), 1)


def _blocks(chosen: np.ndarray) -> list[np.ndarray]:
    rows = np.flatnonzero(chosen)
    return [rows[start : start + BLOCK_ROWS] for start in range(0, len(rows), BLOCK_ROWS)]
