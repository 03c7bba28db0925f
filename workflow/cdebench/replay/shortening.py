"""Cutting short whatever takes long, in the process of a replay.

No setting is changed, since that would hide a changed default. Each long loop is stopped early instead,
and the length that it was asked for is compared along with the numbers.
"""

import inspect
import pkgutil
import sys
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, partial, wraps
from types import SimpleNamespace
from typing import Any

from cdebench.provenance.sources import OWN_PACKAGES

TRAINING_STEPS, BATCH_SIZE, ASCENT_STEPS = 4, 32, 2
PROTOCOL = {"samples": 100, "train_points": 200}
# The slow estimators that need no torch: the method that takes the time, and the most of the setting.
ESTIMATORS = {
    "baselines.chained.Chained": ("fit", "rounds", 2),
    "sklearn.ensemble.ExtraTreesClassifier": ("fit", "n_estimators", 1),
    "sklearn.ensemble.ExtraTreesRegressor": ("fit", "n_estimators", 1),
    "sklearn.ensemble.HistGradientBoostingClassifier": ("fit", "max_iter", 1),
    "sklearn.ensemble.HistGradientBoostingRegressor": ("fit", "max_iter", 2),
    "sklearn.ensemble.IsolationForest": ("fit", "n_estimators", 5),
    "sklearn.mixture.GaussianMixture": ("fit", "max_iter", 2),
    "sklearn.impute._iterative.IterativeImputer": ("fit_transform", "max_iter", 1),
}

# What the present run asked for and did not get, and the validation losses of each of its trainings.
lengths: list[Any] = []
losses: list[Any] = []


def shorten(libraries: Collection[str]) -> None:
    """From now on, cut short the loops that run on these `libraries`."""
    if "torch" in libraries:
        from cde.model.ours import masked_imputer
        from cde.model.ours.conditional_gaussian import ConditionalGaussian
        from cde.training import gradient_ascent, loop
        from cde.training.compiler import machine_code

        _wrap(loop.train, _train)
        _wrap(gradient_ascent.ascend, partial(_call_with_at_most, "steps", ASCENT_STEPS))
        _wrap(
            ConditionalGaussian.fit_with_missing,
            partial(_call_with_at_most, "rounds", 1),
            ConditionalGaussian,
        )
        _wrap(masked_imputer._repeated, _once)
        # Torch runs the recorded step: all of our code that a compiled run uses, and no compiler.
        _wrap(machine_code._machine_code, _interpreted)
    if "sklearn" in libraries:
        for path, (method, setting, most) in ESTIMATORS.items():
            cls = pkgutil.resolve_name(path)
            setattr(cls, method, _fit_with_at_most(getattr(cls, method), setting, most))


def _wrap(function: Callable[..., Any], wrapper: Callable[..., Any], *classes: type) -> None:
    """Call `wrapper(function, **arguments)` in its place, in `classes` and wherever it is imported."""
    signature = inspect.signature(function)

    @wraps(function)
    def wrapped(*given: Any, **named: Any) -> Any:
        return wrapper(function, **signature.bind(*given, **named).arguments)

    modules = [one for name, one in sys.modules.items() if name.partition(".")[0] in OWN_PACKAGES]
    for owner in (*modules, *classes):
        if vars(owner).get(function.__name__) is function:
            setattr(owner, function.__name__, wrapped)


def _train(train: Callable[..., Any], budget: Any, **others: Any) -> Any:
    lengths.append([budget.max_steps, budget.batch_size, budget.patience])
    steps, size = min(budget.max_steps, TRAINING_STEPS), min(budget.batch_size, BATCH_SIZE)
    history = train(budget=replace(budget, max_steps=steps, batch_size=size), **others)
    losses.append([history.losses, _long_training(train)])
    return history


def _call_with_at_most(name: str, most: int, function: Callable[..., Any], /, **arguments: Any) -> Any:
    lengths.append(arguments[name])
    return function(**arguments | {name: min(arguments[name], most)})


def _once(repeat: Callable[..., Any], rows: Any, **others: Any) -> Any:
    lengths.append(len(repeat(rows, **others)))
    return rows


def _interpreted(_: Callable[..., Any], recording: Any, **__: Any) -> Any:
    import torch

    return SimpleNamespace(run=torch.no_grad()(lambda arguments: [recording.replay(arguments)]))


def _fit_with_at_most(fit: Callable[..., Any], setting: str, most: int) -> Callable[..., Any]:
    @wraps(fit)
    def shorter(estimator: Any, *given: Any, **named: Any) -> Any:
        plain = (int, float, str, type(None))
        lengths.append({key: one for key, one in vars(estimator).items() if isinstance(one, plain)})
        setattr(estimator, setting, min(getattr(estimator, setting), most))
        return fit(estimator, *given, **named)

    return shorter


@cache
def _long_training(train: Callable[..., Any]) -> list[Any]:
    """Full runs of a tiny model, for the loop's warm-up, averaging, checks and early stopping."""
    import torch

    from cde.training.loop import Budget, Trainable

    class Centre(Trainable):
        def __init__(self) -> None:
            super().__init__()
            self.place = torch.nn.Parameter(torch.full((2,), 3.0))

        def calibrate(self, rows: torch.Tensor) -> None:
            self.calibrated_on = len(rows)

    def errors(model: Centre, batch: torch.Tensor, _: torch.Generator) -> torch.Tensor:
        return (batch - model.place).square().sum(1)

    found, generator = [], torch.Generator().manual_seed(0)
    rows = torch.randn(5000, 2, generator=generator) ** 3
    # The first runs out of steps while it still improves, and the others stop early.
    for budget in (Budget(300, 64, 0.002), Budget(1000, 64, 0.1, 2), Budget(10_000, 64, 0.1, 1)):
        model = Centre()
        history = train(model, partial(errors, model), rows, rows[:500], budget, generator)
        found += [history.steps, history.losses, history.converged, model.place.tolist(), model.calibrated_on]
    return found
