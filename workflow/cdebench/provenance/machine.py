"""Facts about this machine, found without importing torch."""

import ctypes
import os
import platform
import subprocess
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from cde.errors import say_once
from cdebench.provenance.checksums import digest_of
from cdebench.provenance.project_files import claims_file

LIBRARIES = ("torch", "torchvision", "normflows", "numpy", "scipy", "scikit-learn", "snakemake")


@cache
def device_kind(setting: str) -> str:
    """The device that `setting` means here; for "auto", whether torch can use a GPU."""
    if setting != "auto":
        return setting
    if metadata.version("torch").endswith("+cpu"):
        return "cpu"
    try:
        driver = ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return "cpu"
    count = ctypes.c_int()
    working = driver.cuInit(0) == 0 and driver.cuDeviceGetCount(ctypes.byref(count)) == 0
    # The driver only saves asking torch. A torch built for another CUDA or another card cannot use it.
    if not (working and count.value):
        return "cpu"
    if torch_runs_on_cuda():
        return "cuda"
    say_once("device is auto, and this torch cannot use the GPU that is here: using the CPU")
    return "cpu"


def torch_runs_on_cuda() -> bool:
    """Whether the library can compute on the GPU, tried in another process."""
    trial = "from cde.training.devices import resolve_device; resolve_device('cuda')"
    return subprocess.run([sys.executable, "-c", trial], capture_output=True).returncode == 0


def cpu_description() -> str:
    """The CPU's name, architecture and number of cores."""
    info = Path("/proc/cpuinfo")
    names = [
        line for line in (info.read_text().splitlines() if info.exists() else []) if "model name" in line
    ]
    name = names[0].partition(":")[2].strip() if names else platform.processor()
    return f"{name} ({platform.machine()}, {os.cpu_count()} cores)"


def git(folder: Path, *arguments: str) -> str:
    """What git prints in `folder`; nothing if it is not installed."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, text=True)
    except FileNotFoundError:
        return ""
    return done.stdout.strip()


def _marked(found: str, folder: Path, *paths: str) -> str:
    """The commit that was `found`, with `+changes` if these paths differ from it; or else the release."""
    changed = git(folder, "--no-optional-locks", "status", "--porcelain", *paths)
    return found + "+changes" * bool(changed) if found else f"cde-bench {metadata.version('cde-bench')}"


def commit() -> str:
    """The commit of the code, with `+changes` if its source differs; the release when installed."""
    package = Path(__file__).parents[1]
    found = git(package, "rev-parse", "--short=12", "HEAD") if git(package, "ls-files", "__init__.py") else ""
    return _marked(found, package, ":/cde", ":/baselines", ":/workflow")


def plan_commit() -> str:
    """Likewise, the commit that last changed `claims.yaml`."""
    folder, name = (path := claims_file()).parent, path.name
    return _marked(git(folder, "log", "-1", "--format=%H", "--", name)[:12], folder, name)


def plan_digest() -> str:
    """Of `claims.yaml` as it is now, whatever its line ends."""
    return digest_of(claims_file().read_text(encoding="utf-8"))


def provenance() -> dict[str, str]:
    """The commits of the code and of the plan, the hardware and the libraries' versions."""
    versions = {name: metadata.version(name) for name in LIBRARIES}
    plan = {"plan": plan_commit(), "plan_digest": plan_digest()}
    return {
        "commit": commit(),
        **plan,
        "hardware": cpu_description(),
        "python": platform.python_version(),
        **versions,
    }
