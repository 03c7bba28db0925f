import pytest
import torch
from torch import nn

from cde.errors import DivergenceError
from cde.training.loop import Budget, Stepper, Trainable, train
from cde.training.stepping import WARMUP_STEPS


class Point(Trainable):
    def __init__(self):
        super().__init__()
        self.place = nn.Parameter(torch.zeros(2))

    def loss(self, rows, generator=None):
        return (rows - self.place).square().mean()


def run(model, target, validation, budget):
    rows = torch.full((10, 2), target)
    return train(model, model.loss, rows, torch.full((3, 2), validation), budget, torch.Generator())


def test_steps_equal_torchs_adamw_with_clipping():
    ours, theirs, rows = Point(), Point(), torch.tensor([[3.0, -0.1]])
    stepper = Stepper(ours, Budget(0, 2, 0.1, max_gradient_norm=1.0, weight_decay=0.1))
    optimiser = torch.optim.AdamW(theirs.parameters(), betas=(0.9, 0.99), weight_decay=0.1)
    for step in range(1, 60):
        stepper.step(ours.loss(rows))
        optimiser.param_groups[0]["lr"] = 0.1 * min(1, step / WARMUP_STEPS)
        optimiser.zero_grad()
        theirs.loss(rows).backward()
        nn.utils.clip_grad_norm_(theirs.parameters(), 1.0)
        optimiser.step()
    torch.testing.assert_close(ours.place, theirs.place)


def test_stops_early_and_restores_the_best_state():
    # On its way to the training rows at 10, the point passes the validation rows at 1.
    history = run(model := Point(), 10.0, 1.0, Budget(500, 4, 0.01))
    assert history.converged
    assert history.steps[-1] < 500
    assert model.loss(torch.ones(3, 2)).item() == pytest.approx(min(history.losses))
    assert history.losses[-1] > min(history.losses) + 1


def test_a_budget_that_ends_while_improving_is_marked():
    assert not run(Point(), 10.0, 10.0, Budget(200, 4, 0.01)).converged
    assert run(Point(), 1.0, 1.0, Budget(400, 4, 0.05)).converged


def test_a_loss_that_is_not_finite_is_a_divergence():
    with pytest.raises(DivergenceError, match="step 1"):
        run(Point(), float("inf"), 0.0, Budget(10, 4, 0.1))


def test_a_few_exploding_validation_rows_do_not_stop_training():
    def loss(rows, _):
        # The rows that are marked get ever worse as the others are learnt.
        return (model.place[0] - 1).square() + rows[:, 0] * 1e6 * model.place[0].square()

    model, validation = Point(), (torch.arange(100) < 4).float()[:, None]
    train(model, loss, torch.zeros(10, 1), validation, Budget(500, 10, 0.01), torch.Generator())
    assert model.place[0].item() == pytest.approx(1, abs=0.05)
