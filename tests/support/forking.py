"""Running a command without starting Python.

It runs in a fork of the test's process, which has the libraries loaded, and imports the project anew.
"""

import gc
import os
import sys
import tempfile
import traceback
from importlib import import_module

LIBRARIES = (
    "torch",
    "sklearn.cluster",
    "sklearn.metrics",
    "sklearn.datasets",
    "seaborn",
    "jinja2",
    "pydantic.main",
    "pydantic.type_adapter",
    "ruamel.yaml",
    "scipy.stats",
    "pyarrow.csv",
    "pyarrow.parquet",
    "matplotlib.backends.backend_agg",
    "psutil",
)


def forked(work, folder=".", environment=None):
    """The exit status of `work`, and all that it printed."""
    for library in LIBRARIES:
        import_module(library)
    with tempfile.TemporaryFile() as output:
        if not (child := os.fork()):
            status = 1
            # A collection would touch, and so copy, every page of the parent.
            gc.disable()
            try:
                os.dup2(output.fileno(), 1)
                os.dup2(1, 2)
                sys.stdout = sys.stderr = open(1, "w", buffering=1, closefd=False)  # noqa: SIM115
                sys.stdin = open(os.devnull)  # noqa: SIM115
                if environment is not None:
                    _start_anew(folder, environment)
                work()
                status = 0
            except SystemExit as stop:
                status = stop.code or 0
                if not isinstance(status, int):
                    status, _ = 1, print(status)
            except BaseException:  # noqa: BLE001 - the fork must never return to pytest
                traceback.print_exc()
            finally:
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        output.seek(0)
        return status, output.read().decode()


def _start_anew(folder, environment):
    os.chdir(folder)
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment["PYTHONPATH"].split(os.pathsep))
    for name in [name for name in sys.modules if name.partition(".")[0] in ("cde", "baselines", "cdebench")]:
        del sys.modules[name]
