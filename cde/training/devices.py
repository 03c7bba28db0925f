"""Where tensors live, and how rows get there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from cde.errors import InputError, say_once
from cde.limits import Device, check_limits

CHUNK_ROWS = 512


def resolve_device(name: str) -> torch.device:
    """The device of this `name`. A GPU that torch cannot use is refused, or with "auto" passed over."""
    check_limits({"device": name}, {"device": Device})
    if name == "auto":
        if torch.cuda.is_available() and (fault := _fault_of("cuda")):
            say_once(f"Using the CPU, since torch cannot use the GPU: {fault}")
            return torch.device("cpu")
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    device = torch.device(name)
    found = torch.cuda.device_count() if device.type == "cuda" and torch.cuda.is_available() else 0
    if device.type == "cuda" and (device.index or 0) >= found:
        raise InputError(f"device is {str(name)!r}, but torch finds {found or 'no'} GPU; use 'auto' or 'cpu'")
    if device.type == "cuda" and (fault := _fault_of(str(name))):
        raise InputError(f"device is {str(name)!r}, but torch cannot use it ({fault}); use 'auto' or 'cpu'")
    return device


def _fault_of(name: str) -> str | None:
    """torch also counts a card for which it has no kernels, so only running some tells."""
    try:
        ones = torch.ones(2, 2, device=name)
        (ones @ ones).sum().item()
    except (RuntimeError, AssertionError) as error:
        return str(error).strip().partition("\n")[0] or type(error).__name__
    return None


@contextmanager
def plain_torch() -> Iterator[None]:
    """Gradients on and float32 by default, whatever the caller has set; afterwards, as they were."""
    default = torch.get_default_dtype()
    torch.set_default_dtype(torch.float32)
    try:
        with torch.inference_mode(False), torch.enable_grad():
            yield
    finally:
        torch.set_default_dtype(default)


@contextmanager
def seeded_globally(seed: int, device: torch.device) -> Iterator[None]:
    """For modules that draw from torch's global generators: seed those, and afterwards put them back."""
    cards = (
        [torch.cuda.current_device() if device.index is None else device.index]
        if device.type == "cuda"
        else []
    )
    with torch.random.fork_rng(devices=cards):
        for generator in (torch.default_generator, *(torch.cuda.default_generators[at] for at in cards)):
            generator.manual_seed(seed)
        yield


def to_tensor(rows: np.ndarray, device: torch.device) -> Tensor:
    """A float32 copy of `rows` on `device`."""
    return torch.from_numpy(np.array(rows, dtype=np.float32, order="C")).to(device)


def in_chunks(
    function: Callable[[Tensor], Tensor],
    rows: np.ndarray,
    device: torch.device,
    prepare: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> np.ndarray:
    """Apply `prepare` and then `function` to the rows, a chunk at a time and without gradients.

    Short chunks are padded: matrix libraries round differently for each shape, and a row's
    result should not depend on how many rows came with it.
    """
    results = []
    with plain_torch(), torch.no_grad():
        for start in range(0, len(rows), CHUNK_ROWS):
            chunk = to_tensor(prepare(rows[start : start + CHUNK_ROWS]), device)
            short = CHUNK_ROWS - len(chunk)
            padded = torch.cat([chunk, chunk[:1].expand(short, -1)]) if short else chunk
            results.append(function(padded)[: len(chunk)].cpu().numpy())
    return np.concatenate(results, dtype=np.float64)
