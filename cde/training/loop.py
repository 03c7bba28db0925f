"""The one training loop: Adam, a running average of the weights, and early stopping."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import torch
from torch import Tensor
from tqdm import tqdm

from cde.errors import DivergenceError
from cde.training.stepping import Budget, Stepper, Trainable

# Gives one value for each row, or else their mean.
Loss = Callable[[Tensor, torch.Generator], Tensor]

CHECKS = 20
SHORTEST_CHECK_INTERVAL, LONGEST_CHECK_INTERVAL = 25, 200
CALIBRATION_ROWS = 2000
# A validation row's loss is capped this many (90th − 50th percentile) gaps above the 90th.
EXPLOSION = 3.0


@dataclass
class History:
    """The validation loss at each check, and whether the steps ran as compiled code."""

    steps: list[int] = field(default_factory=list)
    losses: list[float] = field(default_factory=list)
    converged: bool = True
    compiled: bool = False


def batches(rows: Tensor, size: int, generator: torch.Generator) -> Iterator[Tensor]:
    """Shuffled batches without end. All are full: what is left over waits for a later pass."""
    size = min(size, len(rows))
    while True:
        order = torch.randperm(len(rows), generator=generator).to(rows.device)
        for start in range(0, len(rows) - size + 1, size):
            yield rows.index_select(0, order[start : start + size])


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

    def batch_loss(batch: Tensor) -> Tensor:
        return loss(batch, generator).mean()

    fast = stepper.compiled(batch_loss, rows, generator) if budget.compile and budget.max_steps else None
    take_step, history.compiled = fast or (lambda batch: stepper.step(batch_loss(batch))), fast is not None
    with tqdm(total=budget.max_steps, desc=progress, disable=not progress, mininterval=1, leave=False) as bar:
        for step in range(1, budget.max_steps + 1):
            take_step(next(source))
            bar.update()
            if step % interval and step < budget.max_steps:
                continue
            stepper.swap_average()
            value = _validation_loss(model, loss, rows, validation)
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
def _validation_loss(model: Trainable, loss: Loss, rows: Tensor, validation: Tensor) -> float:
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
