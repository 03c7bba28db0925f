"""One step of training: the gradient, clipping, Adam, the constraints and the running average."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import torch
from torch import Tensor, nn
from torch.optim.adam import adam

from cde.errors import DivergenceError, say_once

WARMUP_STEPS = 20
AVERAGE_EVERY = 4
BETA1, BETA2, EPSILON = 0.9, 0.99, 1e-8


class Trainable(nn.Module):
    """A model with the two hooks that the loop calls. Both change its tensors in place."""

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
    compile: bool = False


class Stepper:
    """One Adam step at a time, and the running average of the parameters.

    Calls torch's functional Adam, because making a `torch.optim.Adam` imports the compiler
    stack, which takes longer than many a fit.
    """

    def __init__(self, model: Trainable, budget: Budget) -> None:
        self.model, self.budget, self.taken = model, budget, 0
        self.parameters: list[Tensor] = [p for p in model.parameters() if p.requires_grad]
        self.average = [p.detach().clone() for p in self.parameters]
        self.first = [torch.zeros_like(p) for p in self.parameters]
        self.second = [torch.zeros_like(p) for p in self.parameters]
        self.counts = [torch.zeros((), device=p.device) for p in self.parameters]

    def step(self, loss: Tensor) -> None:
        """Descend on `loss`. One that is not finite raises `DivergenceError`."""
        self.taken += 1
        self._check(loss)
        self._descend(loss, self._adam)
        self._update_average()

    def compiled(
        self, loss: Callable[[Tensor], Tensor], rows: Tensor, generator: torch.Generator
    ) -> Callable[[Tensor], None] | None:
        """`step(loss(batch))` as one call of machine code; or None, after saying why not."""
        from cde.training.compiler.machine_code import NotCompilableError, compiled

        factors = torch.ones(3)

        def whole_step(batch: Tensor) -> Tensor:
            self._descend(value := loss(batch), partial(self._adam_as_formula, factors))
            return value.detach()

        try:
            run = compiled(whole_step, rows, min(self.budget.batch_size, len(rows)), generator)
        except NotCompilableError as error:
            say_once(f"Training without compiling the step: {error}")
            return None
        written = factors.numpy()

        def step(batch: Tensor) -> None:
            self.taken += 1
            rate, first, second = self._rate(), 1 - BETA1**self.taken, 1 - BETA2**self.taken
            written[:] = 1 - rate * self.budget.weight_decay, rate / first, second**-0.5
            self._check(run(batch))
            self._update_average()

        return step

    def swap_average(self) -> None:
        """Exchange the parameters with their running average; a second call undoes it."""
        for index, parameter in enumerate(self.parameters):
            parameter.data, self.average[index] = self.average[index], parameter.data

    def _check(self, loss: Tensor) -> None:
        if not math.isfinite(loss.item()):
            raise DivergenceError(f"the training loss is {loss.item()} at step {self.taken}")

    def _rate(self) -> float:
        return self.budget.learning_rate * min(1, self.taken / WARMUP_STEPS)

    def _descend(self, loss: Tensor, update: Callable[[list[Tensor], Tensor | None], None]) -> None:
        gradients = [
            g.contiguous() for g in torch.autograd.grad(loss, self.parameters, materialize_grads=True)
        ]
        with torch.no_grad():
            excess = None
            if self.budget.max_gradient_norm is not None:
                norm = nn.utils.get_total_norm(gradients, foreach=not torch.compiler.is_compiling())
                excess = (norm / self.budget.max_gradient_norm).clamp(min=1).float()
            update(gradients, excess)
            self.model.after_step()

    def _adam(self, gradients: list[Tensor], excess: Tensor | None) -> None:
        adam(
            self.parameters,
            gradients,
            self.first,
            self.second,
            [],
            self.counts,
            fused=True,
            grad_scale=excess,
            lr=self._rate(),
            beta1=BETA1,
            beta2=BETA2,
            eps=EPSILON,
            weight_decay=self.budget.weight_decay,
            decoupled_weight_decay=True,
            amsgrad=False,
            maximize=False,
        )

    def _adam_as_formula(self, factors: Tensor, gradients: list[Tensor], excess: Tensor | None) -> None:
        """The compiler cannot look into the fused kernel. `factors` hold what changes from step to step."""
        decay, size, unbias = factors
        share = None if excess is None else excess.reciprocal()
        for parameter, gradient, first, second in zip(
            self.parameters, gradients, self.first, self.second, strict=True
        ):
            gradient = gradient if share is None else gradient * share
            first.lerp_(gradient, 1 - BETA1)
            second.lerp_(gradient * gradient, 1 - BETA2)
            parameter.copy_(parameter * decay - size * first / (second.sqrt() * unbias + EPSILON))

    def _update_average(self) -> None:
        if self.taken % AVERAGE_EVERY == 0 or self.taken <= WARMUP_STEPS:
            # Averaging the last twentieth of the steps does the job of a falling learning rate.
            with torch.no_grad():
                torch._foreach_lerp_(self.average, self.parameters, min(1.0, 20 * AVERAGE_EVERY / self.taken))
