"""Running each job in a process of its own, without importing torch for each.

A fork server imports the libraries once and forks a process for every job, so jobs share no state.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable
from multiprocessing.connection import wait
from typing import Any

from cdebench.provenance.sources import OWN_PACKAGES, import_as_digested

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# glibc otherwise returns each step's temporaries to the system, and faults them in again.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "268435456", "MALLOC_MMAP_THRESHOLD_": "33554432"}
# What tasks and models import only when they run.
LATE_IMPORTS = {"sklearn": ("sklearn.metrics", "sklearn.cluster")}
PRELOAD = "CDE_PRELOAD"

# Snakemake starts jobs from several threads.
_naming, _polling, _preloaded = threading.Lock(), threading.Lock(), list[str]()


def job_environment(threads: int) -> dict[str, str]:
    """The variables of a process that trains."""
    return KEEP_MEMORY | dict.fromkeys(THREAD_VARIABLES, str(threads))


def preload(run_configs: Iterable[dict[str, Any]]) -> None:
    """Name the jobs whose modules the server should import when it starts, which is at the first job.

    A user's own module is left to its job, since it may not survive a fork.
    """
    with _naming:
        if not _preloaded:
            _preloaded.extend(_modules_of(run_configs))
            os.environ.update(job_environment(1) | {PRELOAD: " ".join(_preloaded)})


def _modules_of(run_configs: Iterable[dict[str, Any]]) -> list[str]:
    # Each job imports the script that started this process.
    names = {"cdebench.running.run", *["snakemake.cli"] * ("snakemake.cli" in sys.modules)}
    for run_config in run_configs:
        names.update(name for name in run_config["modules"] if name.partition(".")[0] in OWN_PACKAGES)
        names.update(name for one in run_config["code"]["libraries"] for name in LATE_IMPORTS.get(one, ()))
    return sorted(names)


def run_job(job_spec: dict[str, Any], log: str, threads: int) -> int:
    """Run one job, with its output in `log`, and return its exit status: negative for a signal."""
    # Elsewhere the system's libraries do not survive a fork.
    context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    context.set_forkserver_preload(["cdebench.running.preloaded"])
    status = run_process(context.Process(target=_job, args=(job_spec, log, threads)))
    if status < 0:
        with open(log, "a") as stream:
            print(f"\nError: {ending(status)}", file=stream)
    return status


def run_process(process: Any) -> int:
    """Start `process` and return its exit status. Several threads may call this at once."""
    # `start` also polls the other children. A status can be read only once; a second reader would get 255.
    with _polling:
        process.start()
    wait([process.sentinel])
    with _polling:
        process.join()
        return process.exitcode


def ending(status: int) -> str:
    """How a job with this exit status ended, in words."""
    if status >= 0:
        return f"the job ended with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", which is often the system's answer to a lack of memory" * (name == "SIGKILL")
    return f"the job was ended by {name}{hint}"


def _job(job_spec: dict[str, Any], log: str, threads: int) -> None:
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 1)
    os.dup2(1, 2)
    os.environ.update(job_environment(threads))
    sys.path.insert(0, os.getcwd())
    _end_with_parent()
    import_as_digested()
    from cdebench.running.launch import launch_or_exit

    launch_or_exit(job_spec)


def _end_with_parent() -> None:
    """The kernel sends SIGIO, which ends a process, when the pipe from the parent closes."""
    if sys.platform == "linux" and (parent := multiprocessing.parent_process()):
        import fcntl

        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)
        if not parent.is_alive():
            sys.exit(1)
