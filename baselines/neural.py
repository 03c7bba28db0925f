"""What the trained baselines share: scaling, the training loop, chunked scoring and gradient ascent."""

import copy
from dataclasses import dataclass
from typing import Annotated, Self, cast

import numpy as np
import torch
from torch import Tensor

from cde.limits import (
    AFTER_TRAINING,
    BatchSize,
    Count,
    Device,
    MarkedAfterTraining,
    Positive,
    Scaling,
    Steps,
    Switch,
    Weight,
    row_by_row,
)
from cde.training.devices import in_chunks, resolve_device, seeded_globally, to_tensor
from cde.training.gradient_ascent import ascend
from cde.training.loop import Budget, History, Trainable, train
from cde.training.networks import numbers_in
from cde.training.scaling import CACHED_CELLS, Scaler
from cde.training.validation import VALIDATION_SHARE, hold_out


class Network(Trainable):
    """A model of scaled rows."""

    def log_prob(self, rows: Tensor) -> Tensor:
        """Each row's log-density, or another score that is higher for typical rows.

        Args:
            rows: Scaled rows.
        """
        raise NotImplementedError

    def row_losses(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        """Each row's training loss; by default its negative `log_prob`.

        Args:
            rows: Scaled rows.
            generator: The source of randomness.
        """
        return -self.log_prob(rows)

    def loss(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        """The batch's training loss; by default the mean of `row_losses`.

        Args:
            rows: Scaled rows.
            generator: The source of randomness.
        """
        return self.row_losses(rows, generator).mean()

    def sample(self, n: int, generator: torch.Generator) -> Tensor:
        """Draw scaled rows.

        Args:
            n: How many.
            generator: The source of randomness.
        """
        raise NotImplementedError

    def start(self, rows: Tensor) -> None:
        """Initialise from the training rows.

        Args:
            rows: Scaled rows.
        """

    def finish(self, rows: Tensor) -> None:
        """Fit, on all training rows, what needs no gradients.

        Args:
            rows: Scaled rows.
        """


@dataclass(kw_only=True)
class NeuralMethod:
    """A baseline that is trained by Adam, with early stopping. A subclass gives `build`.

    Args:
        max_steps: How long to train, at most.
        batch_size: The rows in a step.
        learning_rate: Adam's step size.
        weight_decay: Adam's decoupled weight decay.
        patience: The validation checks without improvement before training stops.
        scaling: "standard", "minmax", "robust" or "none".
        compile: Whether to compile the training step, as `CDE` can.
        device: "auto", "cpu", "cuda" or "cuda:N".
        verbose: Whether to show progress.
        random_state: The seed.
    """

    max_steps: Steps = 2000
    batch_size: BatchSize = 256
    learning_rate: Positive = 1e-3
    weight_decay: Weight = 0.0
    patience: Count = 5
    scaling: Scaling = "standard"
    compile: Switch = False
    device: Device = "auto"
    verbose: bool = False
    random_state: int = 0

    max_gradient_norm = cast(float | None, 100.0)
    holds_out_rows = True

    def build(self, columns: int, generator: torch.Generator) -> Network:
        """The untrained `Network`.

        Args:
            columns: How many columns the scaled rows have.
            generator: For its random start.
        """
        raise NotImplementedError

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.device_ = resolve_device(self.device)
        self.scaler_ = Scaler.fit(X, self.scaling)
        self.generator_ = torch.Generator().manual_seed(self.random_state)
        split = hold_out(len(X), VALIDATION_SHARE, self.random_state)
        rows, validation = (self._training_rows(X[part]) for part in split)
        # normflows initialises from the global generator.
        with seeded_globally(self.random_state, torch.device("cpu")):
            self.network_ = self.build(rows.shape[1], self.generator_).to(self.device_)
        with torch.no_grad():
            self._prepare(rows)
        budget = Budget(
            self.max_steps,
            self.batch_size,
            self.learning_rate,
            self.patience,
            self.max_gradient_norm,
            self.weight_decay,
            self.compile,
        )
        self.history_ = self._train(rows, validation, budget)
        self.network_.requires_grad_(False)
        self.network_.finish(rows)
        self.n_parameters_ = numbers_in(self.network_)
        return self

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """One number a row, higher for typical rows.

        Args:
            X: Rows with the training columns.
        """
        return in_chunks(self.network_.log_prob, X, self.device_, self._to_model)

    def _train(self, rows: Tensor, validation: Tensor, budget: Budget) -> dict[str, History]:
        label = type(self).__name__ if self.verbose else None
        history = train(self.network_, self._loss, rows, validation, budget, self.generator_, label)
        return {"training": history}

    def _prepare(self, rows: Tensor) -> None:
        self.network_.start(rows)

    def _loss(self, rows: Tensor, generator: torch.Generator) -> Tensor:
        # A network may define only the mean.
        by_row = type(self.network_).loss is Network.loss
        return (self.network_.row_losses if by_row else self.network_.loss)(rows, generator)

    def _training_rows(self, X: np.ndarray) -> Tensor:
        rows = np.empty((len(X), self._to_model(X[:1]).shape[1]), dtype=np.float32)
        size = max(1, CACHED_CELLS // X.shape[1])
        for start in range(0, len(X), size):
            rows[start : start + size] = self._to_model(X[start : start + size])
        return torch.from_numpy(rows).to(self.device_)

    def _to_model(self, X: np.ndarray) -> np.ndarray:
        return self.scaler_.forward(X)

    def _from_model(self, rows: np.ndarray) -> np.ndarray:
        return np.where(self.scaler_.varying, self.scaler_.backward(rows), self.scaler_.median)


@dataclass(kw_only=True)
class GenerativeMethod(NeuralMethod):
    """A trained baseline that also imputes and samples.

    Args:
        ascent_steps: The steps of the gradient ascent on the density, by which it imputes.
    """

    ascent_steps: Annotated[Steps, AFTER_TRAINING] = 30

    free_after_fit = MarkedAfterTraining()

    def with_settings(self, ascent_steps: int) -> Self:
        """The same fit, imputing with another number of steps.

        Args:
            ascent_steps: The new number.
        """
        other = copy.copy(self)
        other.ascent_steps = ascent_steps
        return other

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        scaler = self.scaler_
        lowest, highest, median = to_tensor(
            self._to_model(np.stack([scaler.lowest, scaler.highest, scaler.median])), self.device_
        )
        first_step = 0.2 * (highest - lowest).clamp(max=1)

        def ascended(rows: Tensor) -> Tensor:
            hidden = rows.isnan()
            start = median.where(hidden, rows)
            return ascend(
                self.network_.log_prob, start, hidden, (lowest, highest), self.ascent_steps, first_step
            )

        return np.where(
            np.isnan(X), self._from_model(in_chunks(ascended, X, self.device_, self._to_model)), X
        )

    @row_by_row
    def sample(self, n: int) -> np.ndarray:
        """Draw new rows.

        Args:
            n: How many.
        """
        sizes = [min(2000, n - start) for start in range(0, n, 2000)]
        rows = torch.cat([self.network_.sample(size, self.generator_) for size in sizes])
        return self._from_model(rows.cpu().numpy())
