"""The state of the libraries under which the published numbers were made."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

from threadpoolctl import threadpool_limits


@contextmanager
def as_in_a_job(run_config: dict[str, Any], threads: int = 1) -> Iterator[None]:
    """So many threads, and no denormal numbers: either would change the rounding."""
    for module in run_config["modules"]:
        import_module(module)
    with ExitStack() as undo:
        if torch := sys.modules.get("torch"):
            undo.callback(torch.set_num_threads, torch.get_num_threads())
            undo.callback(torch.set_flush_denormal, sys.float_info.min / 2 == 0)
            torch.set_num_threads(threads)
            torch.set_flush_denormal(True)
            if run_config["device"].startswith("cuda") and not torch.are_deterministic_algorithms_enabled():
                # cuBLAS repeats its sums only with a workspace of fixed size.
                os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")
                undo.callback(torch.use_deterministic_algorithms, False)
                torch.use_deterministic_algorithms(True, warn_only=True)
        undo.enter_context(threadpool_limits(threads))
        yield


@contextmanager
def torch_defaults() -> Iterator[None]:
    """Torch as a new process has it, whatever the caller has set: single precision, with gradients."""
    with ExitStack() as undo:
        if torch := sys.modules.get("torch"):
            undo.callback(torch.set_default_dtype, torch.get_default_dtype())
            torch.set_default_dtype(torch.float32)
            undo.enter_context(torch.inference_mode(False))
            undo.enter_context(torch.enable_grad())
            for device in filter(torch.is_autocast_enabled, ("cpu", "cuda")):
                undo.enter_context(torch.autocast(device, enabled=False))
        yield


def device_name(device: str) -> str:
    """For provenance: `cpu`, or the card's own name."""
    torch = sys.modules.get("torch")
    return f"cuda ({torch.cuda.get_device_name(device)})" if torch and device.startswith("cuda") else "cpu"
