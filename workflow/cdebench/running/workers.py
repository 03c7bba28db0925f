"""Running jobs without importing torch for each.

A worker imports the libraries once, and forks a process for every job, so jobs share no state.
"""

import ctypes
import gc
import json
import os
import select
import signal
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

from cdebench.provenance.sources import OWN_PACKAGES, import_as_digested
from cdebench.running.launch import OTHER_CODE, launch_or_exit

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# glibc otherwise returns each step's temporaries to the system, and faults them in again.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "268435456", "MALLOC_MMAP_THRESHOLD_": "33554432"}
# What tasks and models import only when they run.
LATE_IMPORTS = {"sklearn": ("sklearn.metrics", "sklearn.cluster")}
POLL_SECONDS = 0.02
PR_SET_PDEATHSIG = 1

_idle: dict[int, list[subprocess.Popen[str]]] = {}


def job_environment(threads: int) -> dict[str, str]:
    """The variables of a process that trains."""
    return os.environ | KEEP_MEMORY | dict.fromkeys(THREAD_VARIABLES, str(threads))


def run_job(order: str, log: str, threads: int) -> int:
    """Run one job, with its output in `log`, and return its exit status: negative for a signal."""
    environment = job_environment(threads)
    if sys.platform == "linux":
        status = _ask_a_worker(order, log, environment, _idle.setdefault(threads, []))
        if status == OTHER_CODE:
            # That worker met an edit, which may have been undone since.
            status = _ask_a_worker(order, log, environment, [])
    else:
        # Elsewhere the system's libraries do not survive a fork.
        with open(log, "w") as stream:
            command = [sys.executable, "-m", "cdebench.running.launch", order]
            status = subprocess.run(command, stdout=stream, stderr=stream, env=environment).returncode
    if status < 0:
        with open(log, "a") as stream:
            print(f"\nError: {ending(status)}", file=stream)
    return status


def ending(status: int) -> str:
    """How a job with this exit status ended, in words."""
    if status >= 0:
        return f"the job ended with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else f"signal {-status}"
    hint = ", which is often the system's answer to a lack of memory" * (name == "SIGKILL")
    return f"the job was ended by {name}{hint}"


def _ask_a_worker(
    order: str, log: str, environment: dict[str, str], idle: list[subprocess.Popen[str]]
) -> int:
    try:
        worker = idle.pop()
    except IndexError:
        command, pipe = [sys.executable, "-m", "cdebench.running.workers"], subprocess.PIPE
        worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment)
    assert worker.stdin is not None and worker.stdout is not None
    with suppress(BrokenPipeError):
        print(json.dumps([json.loads(order), log]), file=worker.stdin, flush=True)
    if not (answer := worker.stdout.readline()):
        return worker.wait() or 1
    if int(answer) == OTHER_CODE:
        worker.communicate()
    else:
        idle.append(worker)
    return int(answer)


def _serve() -> None:
    """Ends with its input, and so with the Snakemake that started it."""
    answers, counted = os.fdopen(os.dup(1), "w"), 0.0
    os.dup2(2, 1)
    import_as_digested()
    for line in sys.stdin:
        order, log = json.loads(line)
        _import_for(order["recipe"])
        # A job's collections would otherwise search, and so copy, all that is imported.
        gc.freeze()
        spent = time.process_time()
        if not (child := os.fork()):
            answers.close()
            os._exit(_job(order, log, spent - counted))
        counted = spent
        while not (ended := os.waitpid(child, os.WNOHANG))[0]:
            # Nothing is sent while a job runs, so this is the end of the input.
            if select.select([sys.stdin], [], [], POLL_SECONDS)[0]:
                return _kill(child)
        print(os.waitstatus_to_exitcode(ended[1]), file=answers, flush=True)
    return None


def _kill(job: int) -> None:
    import psutil

    for process in [psutil.Process(job), *psutil.Process(job).children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _import_for(recipe: dict[str, Any]) -> None:
    """A user's own module is left to the job, and so is any that fails: there its faults reach the log."""
    own = [name for name in recipe["modules"] if name.partition(".")[0] in OWN_PACKAGES]
    late = [name for library in recipe["code"]["libraries"] for name in LATE_IMPORTS.get(library, ())]
    with suppress(Exception):
        for name in ("cdebench.running.run", *own, *late):
            import_module(name)


def _job(order: dict[str, Any], log: str, import_seconds: float) -> int:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 1)
    os.dup2(1, 2)
    try:
        launch_or_exit(order, import_seconds)
    except SystemExit as stop:
        if stop.code == OTHER_CODE:
            return OTHER_CODE
        print(stop.code, file=sys.stderr)
        return 1
    except BaseException:  # noqa: BLE001 - the forked process must never return to the worker's loop
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _serve()
    # Unloading torch takes a second, and nothing is left to save.
    os._exit(0)
