"""Writing down the operations of one training step, so that they can be compiled and run again.

It takes milliseconds, where torch's own tracers take a second; so every fit can record its step, and
the record, not a list of settings, says which compiled code is the right one.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.utils._python_dispatch import TorchDispatchMode

from cde.training.compiler.formulas import FORMULAS

aten = torch.ops.aten
# A float beside these is an input, so that one compilation serves every μ, ρ and rate of dropout.
ARITHMETIC = {
    overload: packet.Tensor
    for packet in (aten.add, aten.add_, aten.sub, aten.mul, aten.mul_, aten.div, aten.div_)
    for overload in (packet.Tensor, packet.Scalar)
}


class NotCompilableError(Exception):
    """The step must run as it is; the message says why."""


class Slot(NamedTuple):
    """A tensor of the step, numbered in the order in which they appear."""

    at: int


class Number(NamedTuple):
    """One of the step's floats, and the type that it is used in."""

    at: int
    dtype: torch.dtype


@dataclass
class Recording:
    """A step's operations, and what they take from outside: tensors, draws and floats."""

    # Each is a function, its arguments, its keywords, and the slots of its results.
    operations: list[tuple[Any, Any, dict[str, Any], Any]] = field(default_factory=list)
    inputs: dict[Slot, Tensor] = field(default_factory=dict)
    # The inputs that are drawn anew for each step, in the order of the draws.
    draws: dict[Slot, Callable[[], Tensor]] = field(default_factory=dict)
    numbers: list[float] = field(default_factory=list)
    result: Slot = Slot(0)  # noqa: RUF009 - it is a tuple

    def digest(self) -> str:
        """The same for two steps exactly if they differ only in the values of their inputs and floats."""
        layouts = [(slot, one.dtype, one.shape, one.stride()) for slot, one in self.inputs.items()]
        return hashlib.sha256(repr([self.operations, layouts, self.result]).encode()).hexdigest()

    def arguments(self) -> list[Tensor]:
        """What `replay` takes: the inputs, and then the floats."""
        floats = torch.tensor([*self.numbers, 0.0], dtype=torch.float64)
        return [*(one.detach() for one in self.inputs.values()), floats]

    def replay(self, arguments: Sequence[Tensor]) -> Tensor:
        """Run the operations on these `arguments`."""
        values = dict(zip(self.inputs, arguments[:-1], strict=True))

        def value(one: Any) -> Any:
            if isinstance(one, Number):
                return arguments[-1][one.at].to(one.dtype)
            return values[one] if isinstance(one, Slot) else one

        for function, given, keywords, results in self.operations:
            named = {name: value(one) for name, one in keywords.items()}
            found = FORMULAS.get(function, function)(*_each(value, given), **named)
            if isinstance(results, Slot):
                values[results] = found
            elif results:
                values.update(zip(results, found, strict=True))
        return values[self.result]


def _each(function: Callable[[Any], Any], given: Any) -> Any:
    return [_each(function, one) for one in given] if type(given) in (list, tuple) else function(given)


def _selects(function: Any, arguments: Any) -> bool:
    if function is aten.index.Tensor:
        return any(index is not None and index.dtype == torch.bool for index in arguments[1])
    return torch.Tag.dynamic_output_shape in function.tags


class _Recorder(TorchDispatchMode):
    def __init__(self) -> None:
        super().__init__()
        self.recording, self.slots = Recording(), dict[int, Slot]()
        # Every tensor is kept, so that no `id` is given out twice.
        self.seen: list[Tensor] = []
        self.originals: list[tuple[Tensor, Tensor]] = []

    @classmethod
    def _should_skip_dynamo(cls) -> bool:
        # Or torch imports its compiler, which a step that is already compiled does not need.
        return False

    def named(self, one: Any) -> Any:
        if not isinstance(one, Tensor):
            return one
        if id(one) not in self.slots:
            self.new(one)
            self.recording.inputs[self.slots[id(one)]] = one
            self.originals.append((one, one.clone()))
        return self.slots[id(one)]

    def new(self, one: Tensor | None) -> Slot | None:
        if one is None:
            return None
        self.slots[id(one)] = slot = Slot(len(self.seen))
        self.seen.append(one)
        return slot

    def __torch_dispatch__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs, recording = kwargs or {}, self.recording
        if torch.Tag.nondeterministic_seeded in function.tags:
            if any(isinstance(one, Tensor) for one in args):
                raise NotCompilableError(
                    f"it draws with {function}, and not by `uniform_like` or `normal_like`"
                )
            draw = partial(function, *args, **kwargs)
            recording.draws[self.named(drawn := draw())] = draw
            return drawn
        if function in (aten._local_scalar_dense.default, aten.equal.default):
            raise NotCompilableError("it reads a tensor's value in Python")
        if _selects(function, args):
            raise NotCompilableError("its tensors' shapes depend on the batch")
        given, keywords = _each(self.named, args), {name: self.named(one) for name, one in kwargs.items()}
        found = function(*args, **kwargs)
        if function in ARITHMETIC and isinstance(args[1], float) and args[0].is_floating_point():
            function, given[1] = ARITHMETIC[function], Number(len(recording.numbers), args[0].dtype)
            recording.numbers.append(args[1])
        if function is aten.lift_fresh.default:
            function = aten.alias.default
        results = _each(self.new, found) if isinstance(found, Tensor | list | tuple) else None
        recording.operations.append((function, given, keywords, results))
        return found


def record(step: Callable[[Tensor], Tensor], batch: Tensor, generator: torch.Generator) -> Recording:
    """What `step` does with `batch`, its first input. Its tensors and generators are left as they were."""
    recorder, state, flag = _Recorder(), generator.get_state(), torch.compiler.is_compiling()
    recorder.named(batch)
    # So that code which is written for speed without a compiler can give its plain formula instead.
    torch.compiler._is_compiling_flag = True
    try:
        with torch.random.fork_rng(devices=[]), recorder:
            result = step(batch)
        recorder.recording.result = recorder.named(result)
    finally:
        torch.compiler._is_compiling_flag = flag
        generator.set_state(state)
        for tensor, original in reversed(recorder.originals):
            tensor.data.copy_(original)
    return recorder.recording
