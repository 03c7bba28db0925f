"""Where tensors live, and how rows get there."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from cde.errors import InputError

CHUNK_ROWS = 512


def resolve_device(name: str) -> torch.device:
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    if name not in ("cpu", "cuda"):
        raise InputError(f"device must be 'auto', 'cpu' or 'cuda', not {name!r}")
    if name == "cuda" and not torch.cuda.is_available():
        raise InputError("device is 'cuda', but torch finds no GPU; use 'auto' or 'cpu'")
    return torch.device(name)


def to_tensor(rows: np.ndarray, device: torch.device) -> Tensor:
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
    with torch.no_grad():
        for start in range(0, len(rows), CHUNK_ROWS):
            chunk = to_tensor(prepare(rows[start : start + CHUNK_ROWS]), device)
            padded = torch.cat([chunk, chunk[:1].expand(CHUNK_ROWS - len(chunk), -1)])
            results.append(function(padded)[: len(chunk)].cpu().numpy())
    return np.concatenate(results, dtype=np.float64)
