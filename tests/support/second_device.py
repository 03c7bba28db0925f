"""A device that computes on the CPU and, like CUDA, refuses to mix its tensors with the CPU's."""

from contextlib import contextmanager

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map
from torch.utils.backend_registration import _setup_privateuseone_for_python_backend

_setup_privateuseone_for_python_backend("away")
AWAY = torch.device("away:0")
aten = torch.ops.aten
MOVES = (aten.copy_, aten._to_copy)
# CUDA takes the CPU's indices here, and in these others its single numbers.
INDEXED = (aten.index, aten.index_put, aten.index_put_, aten._index_put_impl_)
FILLS = (aten.fill_, aten.masked_fill, aten.masked_fill_, aten.where)


class Away(torch.Tensor):
    __torch_function__ = torch._C._disabled_torch_function_impl

    @staticmethod
    def __new__(cls, real):
        real = real.resolve_conj().resolve_neg()
        layout = {"strides": real.stride(), "storage_offset": real.storage_offset(), "dtype": real.dtype}
        shell = torch.Tensor._make_wrapper_subclass(cls, real.shape, device=AWAY, **layout)
        # On the storage, since training swaps parameters' `data`.
        shell.untyped_storage().numbers = real.untyped_storage()
        return shell

    def tolist(self):
        return self.cpu().tolist()

    @classmethod
    def __torch_dispatch__(cls, function, types, args=(), kwargs=None):
        raise RuntimeError("the second device is used outside `emulated`")


def _at_home(one):
    if not isinstance(one, Away):
        return one
    numbers = one.untyped_storage().numbers
    return torch.empty(0, dtype=one.dtype).set_(numbers, one.storage_offset(), one.shape, one.stride())


def _refuse_what_cuda_would(function, args, kwargs):
    given, kind = tree_leaves((args, kwargs)), function.overloadpacket
    if torch.Tag.nondeterministic_seeded in function.tags:
        raise RuntimeError(f"{function} draws on the device, which our generators do not reach")
    if kind in MOVES or kwargs.get("device") is not None:
        return
    if kind in INDEXED and isinstance(args[0], Away):
        given = [values for values in args[2:3] if values.ndim]
    target = kwargs.get("out", args[0] if function._schema.is_mutable else None)
    takes_numbers = kind in FILLS or torch.Tag.pointwise in function.tags
    for one in given:
        is_stray = isinstance(one, torch.Tensor) and not isinstance(one, Away)
        if is_stray and (one.ndim or one is target or not takes_numbers):
            raise RuntimeError(f"{function} is given tensors of two devices")
    if kind in (aten._fused_adam_, aten._fused_adamw_):
        for alike in zip(*args[:4], strict=True):
            if len({(one.dtype, one.squeeze().stride()) for one in map(_at_home, alike) if one.numel()}) > 1:
                raise RuntimeError(f"{function} needs one layout on the device")


class _Emulation(TorchDispatchMode):
    operations = 0

    @classmethod
    def _should_skip_dynamo(cls):
        return False

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        kwargs = kwargs or {}
        has_away = any(isinstance(one, Away) for one in tree_leaves((args, kwargs)))
        ends_away = kwargs["device"].type == AWAY.type if kwargs.get("device") else has_away
        if not (has_away or ends_away):
            return function(*args, **kwargs)
        self.operations += 1
        _refuse_what_cuda_would(function, args, kwargs)
        home = {"device": torch.device("cpu")} if kwargs.get("device") else {}
        found = function(*tree_map(_at_home, args), **tree_map(_at_home, kwargs) | home)
        if not function._schema.is_mutable:
            return tree_map(lambda one: Away(one) if ends_away and torch.is_tensor(one) else one, found)
        if not torch.is_tensor(found):
            return None
        target = kwargs.get("out", args[0])
        if (target.shape, target.stride()) != (found.shape, found.stride()):
            with torch._C._DisableTorchDispatch():
                target.data = Away(found)
        return target


@contextmanager
def emulated():
    """While it lasts, tensors can live on `AWAY`."""
    lifted = torch._C._only_lift_cpu_tensors()
    torch._C._set_only_lift_cpu_tensors(True)
    try:
        with torch.autograd.set_multithreading_enabled(False), _Emulation() as emulation:
            yield emulation
    finally:
        torch._C._set_only_lift_cpu_tensors(lifted)
