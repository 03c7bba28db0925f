"""Turning a recorded step into machine code, which is kept on disk for later fits and processes."""

import hashlib
import inspect
import io
import logging
import os
import platform
import re
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock
from platformdirs import user_cache_path
from torch import Tensor, nn

from cde.errors import say_once
from cde.files import replacing, write_text
from cde.training.compiler import formulas
from cde.training.compiler.recording import NotCompilableError, Recording, record

# One thread: the loops are short, and their sums should not depend on the machine's cores.
OPTIONS = {"cpp.threads": 1, "compile_threads": 1}

# Torch's loader of compiled code took other arguments before this version.
OLDEST_TORCH = "2.8"

# By file, why it could not be made; no later fit of this process waits to find that out again.
# A fault of the compiler or of the disk would meet every step, and is kept under the folder.
_failures: dict[Path, str] = {}


def compiled(
    step: Callable[[Tensor], Tensor], rows: Tensor, size: int, generator: torch.Generator
) -> Callable[[Tensor], Tensor]:
    """`step` for batches of `size` rows, with the same draws and the same changes to its tensors."""
    if rows.device.type != "cpu":
        raise NotCompilableError("steps are compiled only for the CPU")
    if torch.__version__ < OLDEST_TORCH:
        raise NotCompilableError(f"it needs torch {OLDEST_TORCH} or newer, and this is {torch.__version__}")
    recording, again = (
        record(step, batch, generator) for batch in (rows[:size].clone(), rows[-size:].flip(0))
    )
    digest = recording.digest()
    if digest != again.digest() or not _same_inputs(recording, again):
        raise NotCompilableError("it does not do the same at every step")
    code, arguments = _machine_code(recording, digest), recording.arguments()
    draws = [(list(recording.inputs).index(slot), draw) for slot, draw in recording.draws.items()]

    def run(batch: Tensor) -> Tensor:
        arguments[0] = batch
        for at, draw in draws:
            arguments[at] = draw()
        return code.run(arguments)[0]

    return run


def cache_folder() -> Path:
    """Where compiled steps are kept. Any of them can be deleted."""
    return Path(os.environ.get("CDE_CACHE") or user_cache_path("cde")) / "steps"


def _same_inputs(one: Recording, other: Recording) -> bool:
    """A value that went round torch, as through numpy, comes back as another input for another batch."""
    pairs = list(zip(one.inputs.values(), other.inputs.values(), strict=True))[1:]
    return one.numbers == other.numbers and all(a is b or torch.equal(a, b) for a, b in pairs)


def _machine_code(recording: Recording, digest: str) -> Any:
    made_for = [digest, _maker()]
    path = cache_folder() / f"{hashlib.sha256(repr(made_for).encode()).hexdigest()[:24]}.pt2"
    if path not in _failures:
        try:
            return _load_or_make(recording, path)
        except NotCompilableError:
            raise
        except Exception as error:  # noqa: BLE001 - the compiler's errors have no common class
            _failures[path] = _reason(error)
            if isinstance(error, OSError) or "C++ compile error" in str(error):
                _failures[path.parent] = _failures[path]
    raise NotCompilableError(_failures[path])


def _reason(error: Exception) -> str:
    """One line: the C++ compiler's first error if there is one, which torch puts below the command."""
    said = re.search(r"^.*\berror\b.*$", str(error).partition("Output:")[2], re.MULTILINE)
    first = str(error).strip().partition("\n")[0]
    return (said[0].strip() if said else f"{type(error).__name__}: {first}")[:300]


def _load_or_make(recording: Recording, path: Path) -> Any:
    path.parent.mkdir(parents=True, exist_ok=True)
    checksum = path.with_suffix(".sha256")
    # A job that needs the same code waits here, and then finds it.
    with FileLock(path.with_suffix(".lock")):
        if path.exists() and checksum.exists():
            # This is native code: with one bit flipped it may load, run, and give other numbers.
            if checksum.read_bytes() == hashlib.sha256(path.read_bytes()).hexdigest().encode():
                return _load(path)
            say_once(f"A compiled step in {path.parent} is damaged, and is not used")
        if path.parent in _failures:
            raise NotCompilableError(_failures[path.parent])
        package = _make(recording)
        with replacing(path) as temporary:
            temporary.write_bytes(package)
        write_text(checksum, hashlib.sha256(package).hexdigest())
        return _load(path)


def _load(path: Path) -> Any:
    # `aoti_load_package` would import the compiler, and check the arguments in Python at every step.
    return torch._C._aoti.AOTIModelPackageLoader(str(path), "model", True, 1, -1)


def _make(recording: Recording) -> bytes:
    compiler = os.environ.get("CXX", {"darwin": "clang++", "win32": "cl"}.get(sys.platform, "g++"))
    if shutil.which(compiler) is None:
        raise NotCompilableError(f"there is no C++ compiler `{compiler}`; install it, or name another in CXX")

    class Step(nn.Module):
        def forward(self, *arguments: Tensor) -> Tensor:
            return recording.replay(arguments)

    copies = tuple(one.clone() for one in recording.arguments())
    with torch.no_grad(), torch.random.fork_rng(devices=[]), _quietly():
        from torch._inductor import aoti_compile_and_package

        program = torch.export.export(Step(), copies, strict=False)
        # In memory, since torch's own writer ends the process when a disk is full.
        aoti_compile_and_package(
            program, package_path=(package := io.BytesIO()), inductor_configs=dict(OPTIONS)
        )
    return package.getvalue()


@contextmanager
def _quietly() -> Iterator[None]:
    """The compiler's remarks are for its own developers."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)


@cache
def _maker() -> list[Any]:
    """All else that decides the code. It uses what this CPU has, and nodes may share a home folder."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    flags = next((line for line in lines if line.startswith(("flags", "Features"))), platform.processor())
    sources = [inspect.getsource(part) for part in (formulas, Recording.replay)]
    return [OPTIONS, sources, torch.__version__, torch.backends.cpu.get_cpu_capability(), flags]
