"""The modules that a subclass of `CDE` may replace: the built-in ones, and the check of a user's own."""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor, nn

from cde.density.tensor import CharacteristicTensor
from cde.errors import InputError
from cde.model.config import Architecture
from cde.training.networks import MLP


class Hooks(NamedTuple):
    """What makes the modules of one autoencoder. `CDE` documents each."""

    make_encoder: Callable[[int, int], nn.Module]
    make_decoder: Callable[[int, int], nn.Module]
    make_density: Callable[[int], nn.Module]


HooksFor = Callable[[Architecture, torch.Generator], Hooks]


def built_in(shape: Architecture, generator: torch.Generator) -> Hooks:
    """Two mirrored, fully connected networks, and a characteristic tensor."""

    def network(*widths: int) -> MLP:
        return MLP(widths, shape.activation, generator, shape.dropout)

    return Hooks(
        lambda inputs, latent_dim: network(inputs, *shape.hidden, latent_dim),
        lambda latent_dim, outputs: network(latent_dim, *reversed(shape.hidden), outputs),
        lambda dim: CharacteristicTensor(dim, shape.rank, shape.cutoff, shape.coefficients, generator),
    )


def checked(hook: str, module: nn.Module, inputs: int, *outputs: int) -> nn.Module:
    """`module`, if it answers rows of `inputs` values in the right shape; a wrong one would be broadcast."""
    if not isinstance(module, nn.Module):
        raise InputError(f"{hook} must return a torch.nn.Module, not {module!r}")
    is_density = not outputs
    if is_density and not (hasattr(module, "log_prob") and hasattr(module, "sample")):
        raise InputError(f"the module of {hook} needs log_prob(codes) and sample(n, generator)")
    if isinstance(module, MLP | CharacteristicTensor):
        return module
    with torch.no_grad():
        answer = getattr(module.eval(), "log_prob" if is_density else "forward")(torch.zeros(3, inputs))
    found = tuple(answer.shape) if isinstance(answer, Tensor) else f"a {type(answer).__name__}"
    if found != (3, *outputs):
        raise InputError(f"the module of {hook} must map {(3, inputs)} to {(3, *outputs)}, but gives {found}")
    return module
