"""What the models with an exact density share: no constant columns, and logits for pixels."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from baselines.neural import GenerativeMethod
from cde.limits import Switch
from cde.training.devices import to_tensor
from cde.training.networks import normal_like, uniform_like

# Pixels are squeezed into [MARGIN, 1 − MARGIN] before the logit.
MARGIN = 0.01
# Brings those logits to about unit size.
LOGIT_SCALE = 3.0
# The most noise that a tied column gets, in units of its spread.
MOST_NOISE = 0.2
# A column is tied if fewer than this share of its values are distinct.
TIED_BELOW, TIE_ROWS = 0.9, 10_000


def tie_noise(column: np.ndarray) -> float:
    """The standard deviation of the noise that dequantises a scaled column; 0 if it is not tied.

    That is half the mean gap between its values, and more where one value takes most of the rows,
    as a density would otherwise spend itself on that spike.
    """
    values, counts = np.unique(column, return_counts=True)
    if len(values) >= TIED_BELOW * len(column):
        return 0.0
    gap, chance_of_a_tie = np.ptp(values) / max(len(values) - 1, 1), np.sum((counts / len(column)) ** 2)
    return float(max(min(gap / 2, MOST_NOISE), MOST_NOISE * chance_of_a_tie))


def pixel_logits(pixels: Tensor, offset: Tensor | float) -> Tensor:
    """Logits of pixels k/255, each placed at `offset` in [0, 1) within its bin."""
    return (MARGIN + (1 - 2 * MARGIN) * (pixels * 255 + offset) / 256).logit() / LOGIT_SCALE


@dataclass(kw_only=True)
class ExactDensity(GenerativeMethod):
    """A baseline whose density is exact. Constant columns are left out.

    Args:
        bounded: Whether the rows are pixels in [0, 1], which are dequantised anew in every batch.
        dequantise: Whether a table's tied columns get noise in training, each by its own spacing.
    """

    bounded: Switch = False
    dequantise: Switch = False

    def log_likelihood(self, X: np.ndarray) -> np.ndarray:
        """The log-density of the columns that vary in training, in the data's units.

        Args:
            X: Rows with the training columns.
        """
        if not self.bounded:
            return self.score_samples(X) + self.scaler_.log_slope(X)
        squeezed = MARGIN + (1 - 2 * MARGIN) * (X * 255 + 0.5) / 256
        slopes = (1 - 2 * MARGIN) * 255 / 256 / (LOGIT_SCALE * squeezed * (1 - squeezed))
        return self.score_samples(X) + np.log(slopes).sum(1)

    def _training_rows(self, X: np.ndarray) -> Tensor:
        if not self.bounded:
            return super()._training_rows(X)
        pixels = to_tensor(X, self.device_)
        return pixel_logits(pixels, uniform_like(pixels, self.generator_))

    def _prepare(self, rows: Tensor) -> None:
        self.has_ties_ = False
        if self.dequantise and not self.bounded:
            self.noise_ = rows.new_tensor([tie_noise(column) for column in rows[:TIE_ROWS].T.cpu().numpy()])
            self.has_ties_ = bool(self.noise_.any())
        super()._prepare(rows)

    def _loss(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        if self.bounded:
            pixels = _bins(rows).floor().clamp(0, 255) / 255
            rows = pixel_logits(pixels, uniform_like(pixels, generator))
        elif self.has_ties_:
            rows = rows + self.noise_ * normal_like(rows, generator)
        return super()._loss(rows, generator)

    def _to_model(self, X: np.ndarray) -> np.ndarray:
        if self.bounded:
            return pixel_logits(torch.tensor(X), 0.5).numpy()
        return self.scaler_.forward(X)[:, self.scaler_.varying]

    def _from_model(self, rows: np.ndarray) -> np.ndarray:
        if self.bounded:
            return (_bins(torch.tensor(rows)).floor().clamp(0, 255) / 255).numpy()
        full = np.zeros((len(rows), len(self.scaler_.varying)))
        full[:, self.scaler_.varying] = rows
        return super()._from_model(full)


def _bins(logits: Tensor) -> Tensor:
    return ((logits * LOGIT_SCALE).sigmoid() - MARGIN) / (1 - 2 * MARGIN) * 256
