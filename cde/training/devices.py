"""Where tensors live, and how rows get there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from cde.errors import InputError
from cde.limits import Device, check_limits

CHUNK_ROWS = 512


def resolve_device(name: str) -> torch.device:
    """The device of this `name`. A GPU that torch does not find is refused."""
    check_limits({"device": name}, {"device": Device})
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    device = torch.device(name)
    found = torch.cuda.device_count() if device.type == "cuda" and torch.cuda.is_available() else 0
    if device.type == "cuda" and (device.index or 0) >= found:
        raise InputError(f"device is {str(name)!r}, but torch finds {found or 'no'} GPU; use 'auto' or 'cpu'")
    return device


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
            padded = torch.cat([chunk, chunk[:1].expand(CHUNK_ROWS - len(chunk), -1)])
            results.append(function(padded)[: len(chunk)].cpu().numpy())
    return np.concatenate(results, dtype=np.float64)
