"""The one training loop: Adam, a running average of the weights, and early stopping."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import torch
from torch import Tensor, nn
from torch.optim.adam import adam
from tqdm import tqdm

from cde.errors import DivergenceError
from cde.training.validation import hold_out as hold_out

# Gives one value for each row, or else their mean.
Loss = Callable[[Tensor, torch.Generator], Tensor]

CHECKS = 20
SHORTEST_CHECK_INTERVAL, LONGEST_CHECK_INTERVAL = 25, 200
WARMUP_STEPS = 20
AVERAGE_EVERY = 4
CALIBRATION_ROWS = 2000
# A validation row's loss is capped this many (90th − 50th percentile) gaps above the 90th.
EXPLOSION = 3.0


class Trainable(nn.Module):
    """A model with the two hooks that the loop calls."""

    def after_step(self) -> None:
        """Restore constraints on the parameters."""

    def calibrate(self, rows: Tensor) -> None:
        """Freeze, from training rows, whatever training takes from each batch."""


@dataclass(frozen=True)
class Budget:
    """How long and how fast to train."""

    max_steps: int
    batch_size: int
    learning_rate: float
    patience: int = 5
    max_gradient_norm: float | None = None
    weight_decay: float = 0.0


@dataclass
class History:
    """The validation loss at each check."""

    steps: list[int] = field(default_factory=list)
    losses: list[float] = field(default_factory=list)
    converged: bool = True


def batches(rows: Tensor, size: int, generator: torch.Generator) -> Iterator[Tensor]:
    """Shuffled batches without end. All are full: what is left over waits for a later pass."""
    size = min(size, len(rows))
    while True:
        order = torch.randperm(len(rows), generator=generator).to(rows.device)
        for start in range(0, len(rows) - size + 1, size):
            yield rows.index_select(0, order[start : start + size])


class Stepper:
    """One Adam step at a time, and the running average of the parameters.

    Calls torch's functional Adam, because making a `torch.optim.Adam` imports the compiler
    stack, which takes longer than many a fit.
    """

    def __init__(self, model: Trainable, budget: Budget) -> None:
        self.model, self.budget, self.taken = model, budget, 0
        self.parameters: list[Tensor] = list(model.parameters())
        self.average = [p.detach().clone() for p in self.parameters]
        self.first = [torch.zeros_like(p) for p in self.parameters]
        self.second = [torch.zeros_like(p) for p in self.parameters]
        self.counts = [torch.zeros((), device=p.device) for p in self.parameters]

    def step(self, loss: Tensor) -> None:
        """Descend on `loss`. One that is not finite raises `DivergenceError`."""
        self.taken += 1
        if not math.isfinite(loss.item()):
            raise DivergenceError(f"the training loss is {loss.item()} at step {self.taken}")
        gradients = [
            g.contiguous() for g in torch.autograd.grad(loss, self.parameters, materialize_grads=True)
        ]
        with torch.no_grad():
            excess = None
            if self.budget.max_gradient_norm is not None:
                norm = nn.utils.get_total_norm(gradients, foreach=True)
                excess = (norm / self.budget.max_gradient_norm).clamp(min=1).float()
            adam(
                self.parameters,
                gradients,
                self.first,
                self.second,
                [],
                self.counts,
                fused=True,
                grad_scale=excess,
                lr=self.budget.learning_rate * min(1, self.taken / WARMUP_STEPS),
                beta1=0.9,
                beta2=0.99,
                eps=1e-8,
                weight_decay=self.budget.weight_decay,
                decoupled_weight_decay=True,
                amsgrad=False,
                maximize=False,
            )
            self.model.after_step()
            if self.taken % AVERAGE_EVERY == 0 or self.taken <= WARMUP_STEPS:
                # Averaging the last twentieth of the steps does the job of a falling learning rate.
                share = min(1.0, 20 * AVERAGE_EVERY / self.taken)
                for average, parameter in zip(self.average, self.parameters, strict=True):
                    average.lerp_(parameter, share)

    def swap_average(self) -> None:
        """Exchange the parameters with their running average; a second call undoes it."""
        for index, parameter in enumerate(self.parameters):
            parameter.data, self.average[index] = self.average[index], parameter.data


def train(
    model: Trainable,
    loss: Loss,
    rows: Tensor,
    validation: Tensor,
    budget: Budget,
    generator: torch.Generator,
    progress: str | None = None,
) -> History:
    """Minimise `loss`, and leave the model in the state that did best on the validation rows.

    `rows` must be in random order. `progress` labels a progress bar.
    """
    history, stepper = History(), Stepper(model, budget)
    interval = min(max(math.ceil(budget.max_steps / CHECKS), SHORTEST_CHECK_INTERVAL), LONGEST_CHECK_INTERVAL)
    source = batches(rows, budget.batch_size, generator)
    best_loss, best_state, checks_since_best = math.inf, None, 0
    model.train()
    with tqdm(total=budget.max_steps, desc=progress, disable=not progress, mininterval=1, leave=False) as bar:
        for step in range(1, budget.max_steps + 1):
            stepper.step(loss(next(source), generator).mean())
            bar.update()
            if step % interval and step < budget.max_steps:
                continue
            stepper.swap_average()
            value = _validate(model, loss, rows, validation)
            checks_since_best += 1
            if value < best_loss:
                best_loss, checks_since_best = value, 0
                best_state = {name: tensor.clone() for name, tensor in model.state_dict().items()}
            stepper.swap_average()
            history.steps.append(step)
            history.losses.append(value)
            if checks_since_best >= budget.patience:
                break
    model.eval()
    if budget.max_steps == 0:
        with torch.no_grad():
            model.calibrate(rows[:CALIBRATION_ROWS])
        return history
    if best_state is None:
        raise DivergenceError("the validation loss was never finite")
    model.load_state_dict(best_state)
    history.converged = checks_since_best >= budget.patience or not still_improving(history.losses)
    return history


@torch.no_grad()
def _validate(model: Trainable, loss: Loss, rows: Tensor, validation: Tensor) -> float:
    model.eval()
    model.calibrate(rows[:CALIBRATION_ROWS])
    # The same noise at every check, so that only the model differs between them.
    value = tamed_mean(loss(validation, torch.Generator().manual_seed(0)))
    model.train()
    return value if math.isfinite(value) else math.inf


def tamed_mean(losses: Tensor) -> float:
    """The mean, with exploded rows capped: a few of those would otherwise decide when training stops."""
    ordered = losses.flatten().double().nan_to_num(math.inf, math.inf, -math.inf).sort().values
    middle, high = (ordered[math.ceil(share * (len(ordered) - 1))].item() for share in (0.5, 0.9))
    return ordered.clamp(max=high + EXPLOSION * (high - middle)).mean().item()


def still_improving(losses: list[float]) -> bool:
    """Whether the last quarter of the checks brought a real share of the gain.

    The steep first quarter is left out of the comparison: beside it, any later fall looks flat.
    """
    finite = [value for value in losses if math.isfinite(value)]
    quarter = len(finite) // 4
    if quarter == 0:
        return True
    best = min(finite)
    late_gain = min(finite[:-quarter]) - best
    return late_gain > max(0.1 * (min(finite[:quarter]) - best), 0.005 * (finite[0] - best))
